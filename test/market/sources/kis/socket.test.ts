import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { TradingCalendar } from "../../../../src/market/calendar/calendar.ts";
import { readMarketSettings } from "../../../../src/market/settings.ts";
import { readFrame } from "../../../../src/market/sources/kis/frames.ts";
import { KisSource } from "../../../../src/market/sources/kis/kis-source.ts";
import { SOCKET_TIMINGS } from "../../../../src/market/sources/kis/socket.ts";
import { startKis, startPlatform } from "../../../support/app.ts";
import { bookFrame, tradeFrame } from "../../../support/kis/payloads.ts";

async function start(timings = {}) {
  const kis = await startKis();
  const platform = await startPlatform();
  const socket = { ...SOCKET_TIMINGS, firstRetryMs: 20, ...timings };
  const source = new KisSource(
    readMarketSettings(kis.environment).kis,
    new TradingCalendar(),
    platform,
    {
      socket,
    },
  );
  onTestFinished(() => source.close());
  const events = [];
  source.feed.listen({
    confirmed: (topic, code) => events.push(`${topic} ${code}`),
    down: (reason) => events.push(reason),
  });
  return { kis, platform, feed: source.feed, events };
}

const trades = [1, 2, 3].map((number) => ({
  code: "0001A0",
  price: 10_000 - number,
  volume: number,
}));

test.each([46, 47, 52])("a frame of three trades, %i fields wide, gives all three", (width) => {
  expect(
    readFrame(tradeFrame(trades, width), 0, new TradingCalendar()).ticks.map(
      ({ quote }) => quote.change,
    ),
  ).toEqual([-1, -2, -3]);
});

test.each([59, 62, 63])("a book frame %i fields wide loses its empty levels", (width) => {
  const [book] = readFrame(
    bookFrame(
      {
        code: "100000",
        asks: [],
        bids: [
          [130, 4],
          [129, 6],
        ],
      },
      width,
    ),
    0,
  ).books;
  expect(book).toMatchObject({
    asks: [],
    bids: [
      { price: 130, total: 4n },
      { price: 129, total: 10n },
    ],
  });
});

test.each([
  ["a count that does not divide it", tradeFrame(trades).replace("|003|", "|002|")],
  ["a count of 0", tradeFrame(trades).replace("|003|", "|000|")],
  ["a price of 0", tradeFrame([{ ...trades[0], price: 0 }])],
  ["a blank size", tradeFrame([{ ...trades[0], size: "" }])],
  ["no such date", tradeFrame([{ ...trades[0], date: "20260230" }])],
  ["its end cut off", tradeFrame([trades[0]]).slice(0, 70)],
])("a frame with %s is refused", (_, frame) => {
  expect(() => readFrame(frame, 0, new TradingCalendar())).toThrow("cannot be read");
});

test("the heartbeat is echoed", async () => {
  const { kis, feed, events } = await start();
  feed.register("trades", "100000");
  await expect.poll(() => events).toHaveLength(1);
  kis.socket.send('{"header":{"tr_id":"PINGPONG","datetime":"20260310100000"}}');
  await expect
    .poll(() => kis.socket.echoes)
    .toEqual([{ tr_id: "PINGPONG", datetime: "20260310100000" }]);
});

test.each([
  ["closes", (socket) => socket.drop(), "KIS closed the connection"],
  ["goes silent", (socket) => socket.abandon(), "the connection went silent"],
])("when the link %s, everything is registered again", async (_, breakLink, reason) => {
  const { kis, feed, events } = await start({ checkMs: 200 });
  feed.register("trades", "100000");
  feed.register("book", "100010");
  await expect.poll(() => events).toHaveLength(2);
  breakLink(kis.socket);
  await expect.poll(() => events.slice(2)).toEqual([reason, "trades 100000", "book 100010"]);
});

test("a refused approval key is replaced", async () => {
  const { kis, feed, events } = await start();
  feed.register("trades", "100000");
  await expect.poll(() => events).toHaveLength(1);
  kis.socket.approvalKey = "voided";
  kis.socket.drop();
  await expect
    .poll(() => events.slice(2))
    .toEqual(["KIS refused its approval key", "trades 100000"]);
});

test("a registration that is never answered counts as a dead link", async () => {
  const { kis, feed, events } = await start({ ackMs: 50 });
  kis.socket.mute = true;
  feed.register("trades", "100000");
  await expect.poll(() => events[0]).toBe("KIS did not answer a registration");
});

test("while another program holds the session, the pauses between attempts double", async () => {
  const { kis, platform, feed, events } = await start();
  const other = new WebSocket(kis.environment.KIS_WS_URL);
  await once(other, "open");
  feed.register("trades", "100000");
  await expect.poll(() => events.length).toBeGreaterThanOrEqual(4);
  other.close();
  await expect.poll(() => events.at(-1)).toBe("trades 100000");
  expect(events[0]).toContain("another program");
  const pauses = platform.logLines.map((line) => JSON.parse(line).retryMs).filter(Boolean);
  expect(pauses.slice(0, 4).map((ms) => Math.floor(Math.log2(ms / 20)))).toEqual([0, 1, 2, 3]);
});

test("an unused connection closes, and the next registration opens one", async () => {
  const { kis, feed, events } = await start({ lingerMs: 20 });
  feed.register("trades", "100000");
  await expect.poll(() => events).toHaveLength(1);
  feed.unregister("trades", "100000");
  await expect.poll(() => kis.socket.session).toBeUndefined();
  feed.register("trades", "100010");
  await expect.poll(() => events).toEqual(["trades 100000", "trades 100010"]);
});

test.each([
  ["153000", 2, 47, "REGULAR"],
  ["154500", 5, 47, "REGULAR"],
  ["083500", 1, 47, "PRE_MARKET"],
  ["160001", 3, 47, "AFTER_MARKET"],
  ["160001", 0, 46, "AFTER_MARKET"],
])("a trade at %s with session code %i and %i fields is %s", (time, session, width, expected) => {
  const frame = tradeFrame(
    [{ code: "100000", price: 100, volume: 1, date: "20261002", time, session }],
    width,
  );
  expect(readFrame(frame, 0, new TradingCalendar()).ticks[0].quote.session).toBe(expected);
});
