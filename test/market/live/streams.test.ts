import { expect, test } from "vitest";
import { startKisApp } from "../../support/app.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { bookFrame, tradeFrame } from "../../support/kis/payloads.ts";
import { testCodes } from "../../support/kis/stand-in.ts";

const QUOTES =
  "subscription ($codes: [StockCode!]!, $ms: Int) { quotes(codes: $codes, throttleMs: $ms) { code price via stale } }";
const TRADES =
  "subscription ($codes: [StockCode!]!) { trades(codes: $codes) { price missedVolume } }";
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
  expect((await client.subscribe(QUOTES, ONE).count(2)).map(({ price }) => price)).toEqual([
    10_100, 10_150,
  ]);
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

test("past 41 slots quotes are polled in batches, and a freed slot is handed on", async () => {
  const { kis, client, registered } = await start();
  const codes = testCodes(45);
  const placed = client.subscribe(QUOTES, { codes: codes.slice(0, 41) });
  await registered(41);
  const polled = client.subscribe(QUOTES, { codes: codes.slice(41) });
  await polled.count(4);
  kis.stock(codes[44]).price = 9000;
  expect((await polled.count(5))[4]).toEqual({
    code: codes[44],
    price: 9000,
    via: "POLL",
    stale: false,
  });
  expect(kis.callsTo("inquire-price")).toEqual([]);

  placed.stop();
  await registered(4);
  kis.socket.send(trade(9100, 2000, codes[44]));
  expect((await polled.count(6))[5]).toMatchObject({ price: 9100, via: "STREAM" });
});

test("quotes, books and alert rules give their slots to trades, and get them back", async () => {
  const { kis, app, client, registered } = await start();
  const codes = testCodes(45);
  const quotes = client.subscribe(QUOTES, { codes: codes.slice(0, 39) });
  await registered(39);
  client.subscribe(`subscription { orderBook(code: "${codes[0]}") { spread } }`);
  await app.ask(
    `mutation { alertCreate(kind: PRICE_ABOVE, code: "${codes[39]}", threshold: 10500) { rule { id } } }`,
  );
  await registered(41);

  const few = client.subscribe(TRADES, { codes: [codes[42], codes[43], codes[44], codes[38]] });
  await expect.poll(() => app.market.live.slots.isLive("trades", codes[44])).toBe(true);
  expect(kis.socket.requests.filter((request) => request.startsWith("2:")).sort()).toEqual([
    `2:H0STASP0:${codes[0]}`,
    `2:H0STCNT0:${codes[37]}`,
    `2:H0STCNT0:${codes[39]}`,
  ]);
  kis.socket.send(trade(9100, 2000, codes[44]));
  await few.count(1);
  Object.assign(kis.stock(codes[39]), { price: 10_600, volume: 2000 });
  kis.stock(codes[37]).price = 9000;
  await expect
    .poll(() => quotes.values.at(-1))
    .toMatchObject({ code: codes[37], price: 9000, via: "POLL" });
  await expect.poll(() => app.ask("{ alertEvents { totalCount } }")).toEqual({ totalCount: 1 });

  const many = client.subscribe(TRADES, { codes: codes.slice(0, 37) });
  await expect.poll(() => app.market.live.slots.availableForRequired).toBe(0);
  const [refusal] = await client.subscribe(TRADES, { codes: [codes[0], codes[40]] }).ended();
  expect(refusal).toMatchObject({
    message: expect.stringContaining("41 of its 41 carry trades"),
    extensions: { code: "NO_STREAM_PLACE", codes: [codes[40]] },
  });
  few.stop();
  await expect.poll(() => app.ask("{ marketStatus { polled } }")).toEqual({ polled: 0 });
  expect([few.errors, many.errors]).toEqual([[], []]);
});

test("quotes also give way when KIS has fewer slots than it should", async () => {
  const { kis, app, client } = await start();
  kis.socket.places = 1;
  client.subscribe(QUOTES, { codes: ["100010"] });
  await expect.poll(() => app.market.live.slots.isLive("trades", "100010")).toBe(true);
  const inbox = client.subscribe(TRADES, ONE);
  await expect.poll(() => [...kis.socket.registered]).toEqual(["H0STCNT0:100000"]);
  kis.socket.send(trade(10_000, 10));
  await inbox.count(1);
});

test("when KIS has no slot at all, trades are told and quotes are polled", async () => {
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

test("whoever subscribes to trades during an outage is told of the gap, even if all others have left", async () => {
  const { kis, app, client } = await start();
  const first = client.subscribe(TRADES, ONE);
  await expect.poll(() => app.market.live.slots.isLive("trades", "100000")).toBe(true);
  kis.socket.mute = true;
  kis.socket.drop();
  await expect.poll(() => first.errors).toHaveLength(1);
  setSeoulClock("2026-03-10 10:00:05");
  const gapsOf = (inbox) => inbox.errors.map(({ extensions }) => [extensions.from, extensions.to]);
  const from = "2026-03-10T01:00:05.000Z";
  const second = client.subscribe(TRADES, ONE);
  await expect.poll(() => gapsOf(second)).toEqual([[from, null]]);

  first.stop();
  second.stop();
  await expect.poll(() => app.market.live.slots.used).toBe(0);
  const third = client.subscribe(TRADES, ONE);
  await expect.poll(() => gapsOf(third)).toEqual([[from, null]]);
  setSeoulClock("2026-03-10 10:00:09");
  kis.socket.mute = false;
  kis.socket.drop();
  await expect.poll(() => gapsOf(third).at(-1)).toEqual([from, "2026-03-10T01:00:09.000Z"]);
});

test("a polled quote whose session alone has changed is sent", async () => {
  const { kis, client } = await start();
  kis.socket.places = 0;
  setSeoulClock("2026-09-15 15:59");
  const inbox = client.subscribe('subscription { quotes(codes: ["100000"]) { price session } }');
  await inbox.count(1);
  setSeoulClock("2026-09-15 16:01");
  expect((await inbox.count(2)).map(({ session }) => session)).toEqual(["REGULAR", "AFTER_MARKET"]);
});

test("an unreadable frame is a gap for that stock's subscribers alone", async () => {
  const { kis, client, registered } = await start();
  const [hit, spared] = ["100020", "100010"].map((code) =>
    client.subscribe(TRADES, { codes: [code] }),
  );
  await registered(2);
  kis.socket.send(trade(10_000, 10, "100020").slice(0, 60));
  kis.socket.send(trade(10_000, 10, "100010"));
  await spared.count(1);
  await expect
    .poll(() => hit.errors.map(({ extensions }) => extensions.code))
    .toEqual(["TRADE_GAP"]);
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

test("a book takes a slot of its own and follows the socket", async () => {
  const { kis, client, registered } = await start();
  const inbox = client.subscribe(
    'subscription { orderBook(code: "100000") { spread via timestamp } }',
  );
  await inbox.count(1);
  await registered(1);
  kis.socket.send(
    bookFrame({ code: "100000", asks: [[10_150, 1]], bids: [[10_100, 1]], time: "095959" }),
  );
  expect((await inbox.count(2))[1]).toEqual({
    spread: 50,
    via: "STREAM",
    timestamp: "2026-03-10T00:59:59.000Z",
  });
});

test("an unknown code is refused by name and takes no slot", async () => {
  const { kis, client } = await start();
  const [error] = await client.subscribe(TRADES, { codes: ["100000", "777777"] }).ended();
  expect(error.extensions).toEqual({ code: "NOT_FOUND", codes: ["777777"] });
  expect(kis.socket.connections).toBe(0);
});
