import { getIntrospectionQuery } from "graphql";
import { overSocket, post } from "./client.ts";

const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join(" ");
const barsOf = (stocks, last, fields) =>
  `{ stocks(first: ${stocks}) { nodes { name bars(last: ${last}) { nodes { ${fields} } } } } }`;
const SCREEN = "query ($f: ScreenFilter) { screen(filter: $f) { totalCount } }";
const CHARTS = barsOf(500, 250, "date close sma rsi macd { line }");
const PRICES = barsOf(100, 2500, "date open high low close volume");

/** Requests whose weight lies in their histories, their text, their variables or their transport. */
export function specialRequests(server) {
  const row = (name, query, variables?, options?) => ({
    name,
    send: () => post(server, { query, variables }, options),
  });
  const times = (count, send) => async () => {
    let bytes = 0;
    for (let run = 0; run < count; run++) bytes = await send();
    return bytes;
  };
  return [
    {
      name: "A screen with its filter in a variable, 50 times",
      send: times(50, () => post(server, { query: SCREEN, variables: { f: { halted: false } } })),
    },
    row("250 bars of 500 stocks, with SMA, RSI and MACD", CHARTS),
    row("The last bar's SMA of every stock", barsOf(3000, 1, "sma(period: 50)")),
    row("The last bar's RSI of every stock", barsOf(3000, 1, "rsi")),
    row("90 closes of every stock", barsOf(2900, 90, "close")),
    row(
      "500 long Bollinger bands of 5 stocks",
      barsOf(
        5,
        1,
        repeat(500, (n) => `a${n}: bollinger(period: ${500 + n}) { upper }`),
      ),
    ),
    row(
      "Ten years of 100 stocks, through Yoga",
      PRICES,
      {},
      { type: "application/json;charset=UTF-8" },
    ),
    {
      name: "The same over a WebSocket",
      send: () => overSocket(server, { query: PRICES }, 120_000),
    },
    {
      name: "The same from 4 clients at once",
      send: async () =>
        (await Promise.all([1, 2, 3, 4].map(() => post(server, { query: PRICES }))))[0],
    },
    row(
      "An error in each of 400,000 bars",
      barsOf(160, 2500, "sma(period: 0)"),
      {},
      { expectedError: "A period must" },
    ),
    row(
      "The market as CSV, 100 times in one request",
      `{ screen { ${repeat(100, (n) => `a${n}: csv`)} } }`,
    ),
    row("Introspection", getIntrospectionQuery()),
    row("A document of 9,900 fields", `{ ${repeat(9900, (n) => `a${n}: version`)} }`),
    row(
      "A document that repeats one field 300 times",
      `{ ${repeat(300, () => 'stock(code: "100000") { code }')} }`,
    ),
    row(
      "A wrong document of 335,000 lines",
      `${"#\n".repeat(170_000)}${"\n".repeat(165_000)}{ quotes(codes: [${repeat(20, String)}]) { price } }`,
      {},
      { expectedError: "StockCode" },
    ),
    row("A variable of 100,000 strings", SCREEN, {
      f: { sector: Array.from({ length: 100_000 }, (_, n) => `${n}`) },
    }),
    row(
      "A variable of 300,000 objects",
      SCREEN,
      { f: { all: Array(300_000).fill({}) } },
      { expectedError: "500 parts" },
    ),
  ];
}
