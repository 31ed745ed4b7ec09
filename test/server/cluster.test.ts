import { expect, test } from "vitest";
import { revokeKey } from "../../src/server/access/keys.ts";
import { startApp, startKis } from "../support/app.ts";
import { setSeoulClock } from "../support/clock.ts";
import { tradeFrame } from "../support/kis/payloads.ts";
import { testCodes } from "../support/kis/stand-in.ts";
import { startRedis } from "../support/process.ts";
import { describeWith } from "../support/requirements.ts";

const TRADES = "subscription ($codes: [StockCode!]!) { trades(codes: $codes) { price volume } }";
const QUOTES = "subscription ($codes: [StockCode!]!) { quotes(codes: $codes) { code price via } }";
const ONE = { codes: ["100000"] };

async function start() {
  const [kis, redis] = [await startKis({ stocks: testCodes(45) }), await startRedis()];
  const environment = {
    ...kis.environment,
    REDIS_URL: redis.url,
    POLL_CLOSED_SECONDS: "0.2",
    POLL_OPEN_SECONDS: "0.2",
  };
  const holder = await startApp(environment);
  const follower = await startApp({ ...environment, DATABASE_URL: holder.DATABASE_URL });
  const live = (app) =>
    expect.poll(() => app.market.live.slots.isLive("trades", "100000")).toBe(true);
  const trade = (price, volume) => kis.socket.send(tradeFrame([{ code: "100000", price, volume }]));
  return { kis, redis, holder, follower, live, trade };
}

const gapsOf = (inbox) => inbox.errors.map(({ extensions }) => (extensions.to ? "closed" : "open"));

describeWith("redis", "two servers", () => {
  test("share one token and one rate limit, also with Redis down", async () => {
    const { kis, redis, holder, follower } = await start();
    const books = (app, codes) =>
      Promise.all(codes.map((code) => app.ask(`{ orderBook(code: "${code}") { spread } }`)));
    await redis.stop();
    const codes = testCodes(45);
    expect(
      (
        await Promise.all([books(holder, codes.slice(0, 22)), books(follower, codes.slice(22))])
      ).flat(),
    ).toHaveLength(45);
    expect([kis.tokenRequests, kis.throttledCount]).toEqual([1, 0]);
  });

  test("share one socket, whose 41 slots go to either's subscribers, trades first, and one cache", async () => {
    const { kis, holder, follower, live, trade } = await start();
    const inbox = follower.connect().subscribe(TRADES, ONE);
    await live(follower);
    trade(10_300, 2n ** 53n + 1n);
    expect(await inbox.count(1)).toEqual([{ price: 10_300, volume: "9007199254740993" }]);

    const codes = testCodes(45);
    const quotes = follower.connect().subscribe(QUOTES, { codes: codes.slice(1, 41) });
    const polledOn = (app) =>
      expect.poll(async () => (await app.ask("{ marketStatus { polled } }")).polled);
    await quotes.count(40);
    await polledOn(follower).toBe(0);
    const greedy = holder.connect().subscribe(TRADES, { codes: codes.slice(4, 44) });
    await expect.poll(() => holder.market.live.slots.isLive("trades", codes[43])).toBe(true);
    await polledOn(follower).toBe(3);
    kis.stock(codes[1]).price = 9000;
    await expect
      .poll(() => quotes.values)
      .toContainEqual({ code: codes[1], price: 9000, via: "POLL" });
    expect(kis.socket.requests.filter((request) => request.startsWith("2:"))).toHaveLength(3);

    quotes.stop();
    await expect.poll(() => follower.market.live.slots.used).toBe(1);
    const [refusal] = await follower
      .connect()
      .subscribe(TRADES, { codes: [codes[44]] })
      .ended();
    expect(refusal.extensions.code).toBe("NO_STREAM_PLACE");
    await follower
      .connect()
      .subscribe(QUOTES, { codes: [codes[1]] })
      .count(1);
    await polledOn(follower).toBe(1);
    inbox.stop();
    await polledOn(follower).toBe(0);
    expect([kis.socket.connections, inbox.errors, greedy.errors]).toEqual([1, [], []]);
  });

  test("both forget a cleared price and a revoked key", async () => {
    setSeoulClock("2026-03-14 10:00");
    const { kis, holder, follower } = await start();
    const price = async (app) => (await app.ask('{ quote(code: "100000") { price } }')).price;
    await price(holder);
    kis.stock("100000").price = 9000;
    expect(await price(follower)).toBe(10_100);
    await holder.ask("mutation { cacheClear { cleared } }");
    expect(await price(follower)).toBe(9000);
    const { id, secret } = await holder.createKey("market:read");
    const inbox = follower.connect(secret).subscribe(QUOTES, ONE);
    await inbox.count(1);
    await revokeKey(holder.platform.db, id);
    expect((await inbox.ended()).code).toBe(4403);
  });

  test("fire a price alert once for each crossing, or as its `repeat` says", async () => {
    setSeoulClock("2026-03-10 10:00");
    const { holder, follower, live, trade } = await start();
    for (const repeat of ["ONCE", "ONCE_A_DAY", "EVERY_CROSSING"]) {
      await follower.ask(
        `mutation { alertCreate(kind: PRICE_ABOVE, code: "100000", threshold: 10500, repeat: ${repeat}) { rule { id } } }`,
      );
    }
    await holder.market.priceWatch.reload();
    await Promise.all([live(holder), live(follower)]);
    for (const [index, price] of [10_600, 10_400, 10_700, 10_400, 10_800].entries()) {
      trade(price, 2000 + index);
    }
    const fired = async () =>
      (await holder.ask("{ alertEvents { nodes { value } } }")).nodes
        .map(({ value }) => value)
        .sort();
    await expect.poll(fired).toEqual([10_600, 10_600, 10_600, 10_700, 10_800]);
    await follower.stop();
    expect(await fired()).toHaveLength(5);
  });

  test("when the holder stops, the other takes over and its trade subscribers are told of the gap", async () => {
    const { holder, follower, live, trade } = await start();
    const inbox = follower.connect().subscribe(TRADES, ONE);
    await live(follower);
    await holder.stop();
    await expect.poll(() => gapsOf(inbox).at(-1)).toBe("closed");
    trade(10_200, 5);
    expect(await inbox.count(1)).toEqual([{ price: 10_200, volume: "5" }]);
  });

  test("with Redis down the holder streams on, the other polls and says so, and both recover", async () => {
    const { kis, redis, holder, follower, live, trade } = await start();
    const [near, far] = [
      holder.connect().subscribe(TRADES, ONE),
      follower.connect().subscribe(TRADES, ONE),
    ];
    const quotes = follower.connect().subscribe(QUOTES, ONE);
    await Promise.all([live(holder), live(follower), quotes.count(1)]);
    await redis.stop();
    trade(10_200, 5);
    kis.stock("100000").price = 10_200;
    await near.count(1);
    await expect
      .poll(() => [gapsOf(far), quotes.values.at(-1)])
      .toEqual([["open"], { code: "100000", price: 10_200, via: "POLL" }]);
    await startRedis(redis.port);
    await expect.poll(() => gapsOf(far).at(-1)).toBe("closed");
    trade(10_300, 6);
    expect(await far.count(1)).toEqual([{ price: 10_300, volume: "6" }]);
    expect([near.errors, kis.socket.connections]).toEqual([[], 1]);
  });
});
