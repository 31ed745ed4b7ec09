import { expect, test } from "vitest";
import { startKisApp } from "../../support/app.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { bookFrame, tradeFrame } from "../../support/kis/payloads.ts";
import { testCodes } from "../../support/kis/stand-in.ts";

const QUOTES =
  "subscription ($codes: [StockCode!]!, $ms: Int) { quotes(codes: $codes, throttleMs: $ms) { code price via stale } }";
const TRADES = "subscription ($codes: [StockCode!]!) { trades(codes: $codes) { price missedVolume } }";
const ONE = { codes: ["100000"] };
const trade = (price, volume, code = "100000") => tradeFrame([{ code, price, volume }]);

async function start(stocks = testCodes(45)) {
  setSeoulClock("2026-03-10 10:00");
  const { kis, app } = await startKisApp({}, { stocks });
  const registered = (count) => expect.poll(() => kis.socket.registered.size).toBe(count);
  return { kis, app, client: app.connect(), registered };
}

test("quotes start with the current value and then follow the socket, for latecomers too", async () => {
  const { kis, app, client, registered } = await start();
  const inbox = client.subscribe(QUOTES, ONE);
  await inbox.count(1);
  await registered(1);
  kis.socket.send(trade(10_200, 1001));
  const streamed = { code: "100000", price: 10_200, via: "STREAM", stale: false };
  expect(await inbox.count(2)).toEqual([{ ...streamed, price: 10_100, via: "REQUEST" }, streamed]);
  expect(await app.connect().subscribe(QUOTES, ONE).count(1)).toEqual([streamed]);
  expect(
    await app
      .connect()
      .subscribe(QUOTES, { ...ONE, ms: 5 })
      .count(1),
  ).toEqual([streamed]);
});

test("a trade between the first value and the registration is not left out for good", async () => {
  const { kis, app, client } = await start();
  await app.query('{ quote(code: "100000") { price } }');
  Object.assign(kis.stock("100000"), { price: 10_150, volume: 1001 });
  expect((await client.subscribe(QUOTES, ONE).count(2)).map(({ price }) => price)).toEqual([10_100, 10_150]);
});

test("any number of subscribers share one registration, which ends with the last of them", async () => {
  const { kis, app, client, registered } = await start();
  const trades = client.subscribe(TRADES, ONE);
  const other = app.connect();
  await other.subscribe(QUOTES, { codes: ["100000", "100000"] }).count(1);
  await registered(1);
  trades.stop();
  await expect.poll(() => app.fanout.subscriberCount).toBe(1);
  expect(kis.socket.requests).toEqual(["1:H0STCNT0:100000"]);
  other.socket().terminate();
  await registered(0);
  expect([kis.socket.connections, kis.socket.requests.at(-1)]).toEqual([1, "2:H0STCNT0:100000"]);
});

test("past 41 places quotes are polled in batches, trades are refused, and a freed place is handed on", async () => {
  const { kis, client, registered } = await start();
  const codes = testCodes(45);
  const placed = client.subscribe(QUOTES, { codes: codes.slice(0, 41) });
  await registered(41);
  const polled = client.subscribe(QUOTES, { codes: codes.slice(41) });
  await polled.count(4);
  kis.stock(codes[44]).price = 9000;
  expect((await polled.count(5))[4]).toEqual({ code: codes[44], price: 9000, via: "POLL", stale: false });
  expect(kis.callsTo("inquire-price")).toEqual([]);

  const [refusal] = await client.subscribe(TRADES, { codes: [codes[0], codes[44]] }).ended();
  expect(refusal).toMatchObject({
    message: expect.stringContaining("No place is free"),
    extensions: { code: "NO_STREAM_PLACE", codes: [codes[44]] },
  });

  placed.stop();
  await registered(4);
  kis.socket.send(trade(9100, 2000, codes[44]));
  expect((await polled.count(6))[5]).toMatchObject({ price: 9100, via: "STREAM" });
});

test("when KIS has fewer places than it should, trades are told and quotes are polled", async () => {
  const { kis, client } = await start();
  kis.socket.places = 0;
  expect((await client.subscribe(TRADES, ONE).ended())[0].extensions.code).toBe("NO_STREAM_PLACE");
  const quotes = client.subscribe(QUOTES, ONE);
  await quotes.count(1);
  kis.stock("100000").price = 9000;
  expect((await quotes.count(2))[1]).toMatchObject({ price: 9000, via: "POLL" });
});

test("a broken link is reported to trade subscribers, with its start and its end, and trades resume", async () => {
  const { kis, client, registered } = await start();
  const inbox = client.subscribe(TRADES, ONE);
  await registered(1);
  kis.socket.send(trade(10_000, 10));
  await inbox.count(1);
  kis.socket.drop();
  await expect.poll(() => inbox.errors).toHaveLength(1);
  setSeoulClock("2026-03-10 10:00:07");
  await registered(1);
  kis.socket.send(trade(10_050, 18));
  expect((await inbox.count(2))[1]).toEqual({ price: 10_050, missedVolume: "7" });
  const gap = { code: "TRADE_GAP", codes: ["100000"], from: "2026-03-10T01:00:00.000Z" };
  expect(inbox.errors.map(({ extensions }) => extensions)).toEqual([
    { ...gap, to: null },
    { ...gap, to: "2026-03-10T01:00:07.000Z" },
  ]);
});

test("an unreadable frame is a gap for that stock's subscribers alone", async () => {
  const { kis, client, registered } = await start();
  const [hit, spared] = ["100020", "100010"].map((code) => client.subscribe(TRADES, { codes: [code] }));
  await registered(2);
  kis.socket.send(trade(10_000, 10, "100020").slice(0, 60));
  kis.socket.send(trade(10_000, 10, "100010"));
  await spared.count(1);
  await expect.poll(() => hit.errors.map(({ extensions }) => extensions.code)).toEqual(["TRADE_GAP"]);
  expect(spared.errors).toEqual([]);
});

test("when all of KIS is down a quote subscriber gets the last value as stale, then a fresh one", async () => {
  const { kis, client, registered } = await start();
  const inbox = client.subscribe(QUOTES, ONE);
  await registered(1);
  await inbox.count(1);
  await expect.poll(() => kis.calls).toHaveLength(2);
  kis.intercept = () => {
    kis.intercept = undefined;
    return { status: 503, body: "" };
  };
  kis.socket.drop();
  expect((await inbox.count(3)).map(({ price, stale }) => [price, stale])).toEqual([
    [10_100, false],
    [10_100, true],
    [10_100, false],
  ]);
});

test("a stock with no value at all says why, and the subscription lives on", async () => {
  const { kis, client, registered } = await start();
  kis.intercept = () => ({ status: 503, body: "" });
  const inbox = client.subscribe(QUOTES, ONE);
  await expect.poll(() => inbox.errors[0]?.extensions.code).toBe("UPSTREAM_UNAVAILABLE");
  await registered(1);
  kis.socket.send(trade(10_200, 5));
  expect((await inbox.count(1))[0].price).toBe(10_200);
});

test("a throttled subscriber gets the first value at once, and then only the newest", async () => {
  const { kis, client, registered } = await start();
  const inbox = client.subscribe(QUOTES, { ...ONE, ms: 1500 });
  await inbox.count(1);
  await registered(1);
  kis.socket.send(
    tradeFrame(
      Array.from({ length: 30 }, (_, index) => ({
        code: "100000",
        price: 9000 + index,
        volume: 2000 + index,
      })),
    ),
  );
  await expect.poll(() => inbox.values.at(-1).price).toBe(9029);
  expect(inbox.values.length).toBeLessThanOrEqual(3);
});

test("a book takes a place of its own and follows the socket", async () => {
  const { kis, client, registered } = await start();
  const inbox = client.subscribe('subscription { orderBook(code: "100000") { spread via timestamp } }');
  await inbox.count(1);
  await registered(1);
  kis.socket.send(bookFrame({ code: "100000", asks: [[10_150, 1]], bids: [[10_100, 1]], time: "095959" }));
  expect((await inbox.count(2))[1]).toEqual({
    spread: 50,
    via: "STREAM",
    timestamp: "2026-03-10T00:59:59.000Z",
  });
});

test("an unknown code is refused by name and takes no place", async () => {
  const { kis, client } = await start();
  const [error] = await client.subscribe(TRADES, { codes: ["100000", "777777"] }).ended();
  expect(error.extensions).toEqual({ code: "NOT_FOUND", codes: ["777777"] });
  expect(kis.socket.connections).toBe(0);
});
