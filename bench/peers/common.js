// What every peer shares: Tickscan's own frame parser, and the fields that the benchmarks select.
import { WebSocket } from "ws";
import { TradingCalendar } from "../../dist/market/calendar/calendar.js";
import { readFrame } from "../../dist/market/sources/kis/frames.js";

export const typeDefs = `
  scalar StockCode
  type Quote { code: String!, price: Int!, change: Int!, changePercent: Float!, volume: String!, timestamp: String! }
  type Query { quote(code: String!): Quote }
  type Subscription { trades(codes: [StockCode!]!): Quote!, quotes(codes: [StockCode!]!): Quote! }`;

function plain({ code, price, change, changePercent, volume, timestamp }) {
  return {
    code,
    price,
    change,
    changePercent,
    volume: String(volume),
    timestamp: new Date(timestamp).toISOString(),
  };
}

export const cachedQuotes = new Map([
  [
    "100000",
    plain({
      code: "100000",
      price: 10_100,
      change: 100,
      changePercent: 1,
      volume: 1000,
      timestamp: Date.now(),
    }),
  ],
]);

/** Calls back with the quotes of each frame on the KIS socket. */
export function onFrames(publish) {
  const calendar = new TradingCalendar();
  new WebSocket(process.env.KIS_WS_URL).on("message", (data) => {
    publish(
      readFrame(data.toString(), Date.now(), calendar).ticks.map(({ quote }) => plain(quote)),
    );
  });
}

/** Gives each subscriber one topic for its whole list, which costs less than merging a stream for each code. */
export class Topics {
  #byCode = new Map();

  add(codes) {
    const topic = codes.join();
    for (const code of codes) {
      this.#byCode.set(code, (this.#byCode.get(code) ?? new Set()).add(topic));
    }
    return topic;
  }

  of(code) {
    return this.#byCode.get(code) ?? [];
  }
}

export function announce(server) {
  console.log(`ready at http://127.0.0.1:${server.address().port}/graphql`);
}
