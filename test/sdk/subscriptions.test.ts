import { once } from "node:events";
import { connect, createServer } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { Tickscan, WatchQuotesDocument, WatchTradesDocument } from "../../src/sdk/index.ts";
import { revokeKey } from "../../src/server/access/keys.ts";
import { startApp, startKisApp } from "../support/app.ts";
import { setSeoulClock } from "../support/clock.ts";
import { tradeFrame } from "../support/kis/payloads.ts";
import { freePort } from "../support/process.ts";

const SIMULATED = { codes: ["SIM001"] };

function client(options) {
  const tickscan = new Tickscan(options);
  onTestFinished(() => tickscan.close());
  return tickscan;
}

const next = async (events) => (await events.next()).value;

async function nextGap(events) {
  for (;;) {
    const event = await next(events);
    if (event.type !== "data") return event;
  }
}

/** The server on KIS, with one subscriber to trades who has been registered there. */
async function followTrades(options = {}) {
  setSeoulClock("2026-03-10 10:00");
  const { kis, app } = await startKisApp();
  const trades = client({ url: app.url, ...options }).subscribe(WatchTradesDocument, {
    codes: ["100000"],
  });
  await expect.poll(() => kis.socket.registered.size).toBe(1);
  const trade = (...volumes) =>
    kis.socket.send(
      tradeFrame(volumes.map((volume) => ({ code: "100000", price: 10_000, volume }))),
    );
  return { kis, app, trades, trade };
}

test("a server's restart is told as a gap, with its start and its end, and the stream resumes", async () => {
  const PORT = String(await freePort());
  const app = await startApp({ PORT });
  const quotes = client({ url: app.url }).subscribe(WatchQuotesDocument, SIMULATED);
  expect(await next(quotes)).toMatchObject({
    type: "data",
    data: { quotes: { code: "SIM001" } },
    warnings: [],
  });
  await app.stop();
  const lost = await nextGap(quotes);
  expect(lost).toMatchObject({ type: "gap", link: "client", to: null });
  await startApp({ PORT, DATABASE_URL: app.DATABASE_URL });
  const back = await next(quotes);
  expect(back).toMatchObject({ type: "gap", link: "client", from: lost.from });
  expect(Date.parse(back.to)).toBeGreaterThan(Date.parse(back.from));
  expect(await next(quotes)).toMatchObject({ type: "data" });
});

test("a link that dies in silence is a gap, and a handshake that hangs is tried again", async () => {
  const { port } = new URL((await startApp()).url);
  const links = [];
  let swallowed = 0;
  let isDead = false;
  const relay = createServer((near) => {
    const far = connect(port, "127.0.0.1");
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      links.push(from.on("error", () => {}).on("data", (bytes) => isDead || to.write(bytes)));
    }
    if (isDead) swallowed++;
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const link of links) link.destroy();
    relay.close();
  });
  const url = `http://127.0.0.1:${relay.address().port}/graphql`;
  const quotes = client({ url, heartbeatMs: 1000 }).subscribe(WatchQuotesDocument, SIMULATED);
  await next(quotes);
  isDead = true;
  expect(await nextGap(quotes)).toMatchObject({ link: "client", to: null });
  await expect.poll(() => swallowed).toBeGreaterThan(1);
  isDead = false;
  expect(await next(quotes)).toMatchObject({ link: "client", to: expect.any(String) });
  expect(await next(quotes)).toMatchObject({ type: "data" });
});

test("a break between the server and KIS is a gap at the source, in its place among the trades", async () => {
  const { kis, trades, trade } = await followTrades();
  trade(10);
  expect((await next(trades)).data.trades.volume).toBe("10");
  kis.socket.drop();
  const gap = { type: "gap", link: "source", codes: ["100000"], from: "2026-03-10T01:00:00.000Z" };
  expect(await next(trades)).toMatchObject({ ...gap, to: null });
  expect(await next(trades)).toMatchObject({ ...gap, to: expect.any(String) });
  trade(18);
  expect((await next(trades)).data.trades).toMatchObject({ volume: "18", missedVolume: "7" });
});

test("a reader that falls behind gets what was held, in order, and then an error", async () => {
  const { app, trades, trade } = await followTrades({ maxUnread: 2 });
  trade(1, 2, 3, 4);
  await expect.poll(() => app.fanout.subscriberCount).toBe(0);
  expect([await next(trades), await next(trades)].map(({ data }) => data.trades.volume)).toEqual([
    "1",
    "2",
  ]);
  await expect(trades.next()).rejects.toMatchObject({ code: "SLOW_CONSUMER" });
});

test("leaving a quiet stream, by `return` or by a signal, wakes its reader and frees the server", async () => {
  const { app, trades } = await followTrades();
  const leaving = new AbortController();
  const others = client({ url: app.url }).subscribe(
    WatchTradesDocument,
    { codes: ["100000"] },
    leaving,
  );
  await expect.poll(() => app.fanout.subscriberCount).toBe(2);
  const waiting = [trades.next(), others.next()];
  await trades.return();
  leaving.abort();
  expect(await Promise.all(waiting)).toMatchObject([{ done: true }, { done: true }]);
  await expect.poll(() => app.fanout.subscriberCount).toBe(0);
});

test("a client that closed its own socket starts the next subscription without a gap", async () => {
  const tickscan = client({ url: (await startApp()).url });
  for (let round = 0; round < 3; round++) {
    const quotes = tickscan.subscribe(WatchQuotesDocument, SIMULATED);
    expect((await next(quotes)).type).toBe("data");
    await quotes.return();
    await tickscan.query("{ version }");
  }
});

test("an unknown stock, a missing or revoked key and an absent server end the stream", async () => {
  const app = await startApp();
  const first = (options, variables = SIMULATED) =>
    client(options).subscribe(WatchQuotesDocument, variables).next();
  await expect(first({ url: app.url }, { codes: ["999999"] })).rejects.toMatchObject({
    code: "NOT_FOUND",
  });
  await expect(
    first({ url: `http://127.0.0.1:${await freePort()}/graphql` }),
  ).rejects.toMatchObject({
    code: "NETWORK",
  });

  const { id, secret } = await app.createKey("market:read");
  await app.createKey("market:read");
  await expect(first({ url: app.url })).rejects.toMatchObject({ code: "UNAUTHENTICATED" });
  const quotes = client({ url: app.url, key: secret }).subscribe(WatchQuotesDocument, SIMULATED);
  await next(quotes);
  await revokeKey(app.platform.db, id);
  await expect(nextGap(quotes)).rejects.toMatchObject({ code: "UNAUTHENTICATED" });
});
