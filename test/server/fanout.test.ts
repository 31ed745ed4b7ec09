import { expect, test } from "vitest";
import { startKisApp } from "../support/app.ts";
import { subscribeWithSse } from "../support/clients.ts";
import { setSeoulClock } from "../support/clock.ts";
import { tradeFrame } from "../support/kis/payloads.ts";

const TRADES = 'subscription { trades(codes: ["100000"]) { volume } }';

async function start(environment = {}) {
  setSeoulClock("2026-03-10 10:00");
  const { kis, app } = await startKisApp(environment, {
    stocks: [{ code: "100000", volume: 0 }],
  });
  let volume = 0;
  const trade = (count) =>
    kis.socket.send(
      tradeFrame(
        Array.from({ length: count }, () => ({
          code: "100000",
          price: 9000 + (++volume % 999),
          volume,
        })),
      ),
    );
  const ready = async (subscribers) => {
    await expect.poll(() => app.fanout.subscriberCount).toBe(subscribers);
    await expect.poll(() => app.market.live.slots.isLive("trades", "100000")).toBe(true);
  };
  return { kis, app, trade, ready, traded: () => volume };
}

test("a nested field is resolved anew for each event", async () => {
  const { app, trade, ready } = await start();
  const inbox = app
    .connect()
    .subscribe('subscription { trades(codes: ["100000"]) { stock { quote { volume } } } }');
  await ready(1);
  for (const count of [1, 2]) {
    trade(1);
    expect((await inbox.count(count)).at(-1).stock.quote.volume).toBe(String(count));
  }
});

test("results of every frame size arrive whole", async () => {
  const { app, trade, ready } = await start();
  const client = app.connect();
  const aliases = [
    1, 20, 21, 22, 23, 24, 25, 26, 27, 28, 65_431, 65_432, 65_433, 65_434, 65_435, 300_000,
  ].map((length) => "a".repeat(length));
  const inboxes = aliases.map((alias) =>
    client.subscribe(`subscription { trades(codes: ["100000"]) { ${alias}: volume } }`),
  );
  await ready(aliases.length);
  trade(2);
  for (const [index, alias] of aliases.entries()) {
    expect(await inboxes[index].count(2)).toEqual([{ [alias]: "1" }, { [alias]: "2" }]);
  }
});

const PADDING = "p".repeat(4000);
const transports = {
  "graphql-ws": async (app, query) => {
    const client = app.connect();
    return Object.assign(client.subscribe(query), {
      pause: () => client.socket().pause(),
      resume: () => client.socket().resume(),
    });
  },
  SSE: async (app, query) => {
    const inbox = await subscribeWithSse(app.url, query);
    return Object.assign(inbox, {
      pause: () => inbox.response.pause(),
      resume: () => inbox.response.resume(),
    });
  },
};

/** Sends far more than the kernel's buffers hold, at the pace of a client that keeps reading. */
async function flood(trade, reader, traded) {
  for (let burst = 0; burst < 40; burst++) {
    trade(200);
    await reader.count(traded());
  }
}

test.each(Object.keys(transports))(
  "a trade reader on %s that stops is told so after an unbroken run, and delays nobody",
  async (transport) => {
    const { app, trade, ready, traded } = await start({ MAX_BACKLOG_BYTES: "1000000" });
    const stalled = await transports[transport](
      app,
      `subscription { trades(codes: ["100000"]) { volume ${PADDING}: code } }`,
    );
    const reader = app.connect().subscribe(TRADES);
    await ready(2);
    stalled.pause();
    await flood(trade, reader, traded);
    expect(app.fanout.subscriberCount).toBe(1);
    stalled.resume();
    const end = await stalled.ended();
    expect(
      (end === "complete" ? stalled.errors : end).map(({ extensions }) => extensions.code),
    ).toEqual(["SLOW_CONSUMER"]);
    expect(stalled.values.length).toBeLessThan(traded());
    expect(stalled.values.map(({ volume }) => +volume)).toEqual(
      stalled.values.map((_, index) => index + 1),
    );
  },
);

test.each(Object.keys(transports))(
  "a quote reader on %s that stops skips to the newest",
  async (transport) => {
    const { app, trade, ready, traded } = await start();
    const stalled = await transports[transport](
      app,
      `subscription { quotes(codes: ["100000"]) { volume ${PADDING}: code } }`,
    );
    const reader = app.connect().subscribe(TRADES);
    await ready(2);
    stalled.pause();
    await flood(trade, reader, traded);
    stalled.resume();
    await expect.poll(() => +stalled.values.at(-1)?.volume).toBe(traded());
    const volumes = stalled.values.map(({ volume }) => +volume);
    expect(volumes.length).toBeLessThan(traded() / 2);
    expect(volumes).toEqual(volumes.toSorted((a, b) => a - b));
  },
);

test("everything is freed on disconnect, even for a stock that never ticks", async () => {
  const { kis, app, ready } = await start();
  const timersAtRest = app.platform.timers.size;
  const client = app.connect();
  const queries = [
    TRADES,
    'subscription { quotes(codes: ["100000"], throttleMs: 60000) { price } }',
    'subscription { orderBook(code: "100000") { spread } }',
  ];
  for (const query of queries) client.subscribe(query);
  const events = await subscribeWithSse(app.url, TRADES);
  await ready(4);
  client.socket().terminate();
  events.stop();
  await expect.poll(() => kis.socket.registered.size).toBe(0);
  const { quotes, books, trades, slots } = app.market.live;
  expect([app.fanout.groupCount, quotes.size, books.size, trades.size, slots.used]).toEqual([
    0, 0, 0, 0, 0,
  ]);
  // The KIS socket lingers, with one timer for that and one for its watchdog.
  await expect.poll(() => app.platform.timers.size).toBe(timersAtRest + 2);
});

test("a subscription that is stopped while it starts leaves nothing behind", async () => {
  const { kis, app } = await start();
  let release;
  kis.intercept = () => new Promise((resolve) => (release = resolve));
  await app.market.stocks.list.whenLoaded();
  kis.add("300000");
  const inbox = app.connect().subscribe('subscription { trades(codes: ["300000"]) { price } }');
  await expect.poll(() => release).toBeDefined();
  inbox.stop();
  await expect.poll(() => app.fanout.groupCount).toBe(0);
  release();
  await app.query('{ quote(code: "300000") { price } }');
  await expect.poll(() => app.market.live.slots.used).toBe(0);
});
