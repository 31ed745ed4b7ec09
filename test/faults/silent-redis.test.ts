import { expect, test } from "vitest";
import { startApp, startKis } from "../support/app.ts";
import { tradeFrame } from "../support/kis/payloads.ts";
import { testCodes } from "../support/kis/stand-in.ts";
import { startRedis } from "../support/process.ts";
import { startProxy } from "../support/proxy.ts";
import { describeWith } from "../support/requirements.ts";

describeWith("redis", "connections to Redis that go silent", () => {
  test("hold up no query, and the server with the KIS socket hears the others again", async () => {
    const [kis, redis] = [await startKis({ stocks: testCodes(2) }), await startRedis()];
    const proxy = await startProxy({ host: "127.0.0.1", port: redis.port });
    const environment = {
      ...kis.environment,
      REDIS_URL: `redis://127.0.0.1:${proxy.port}`,
      WORKER: "off",
    };
    const leader = await startApp(environment);
    const follower = await startApp({ ...environment, DATABASE_URL: leader.DATABASE_URL });
    await leader.market.stocks.list.whenLoaded();

    proxy.silence();
    expect(await follower.ask('{ quote(code: "100010") { price } }')).toEqual({ price: 10_100 });
    const trades = follower
      .connect()
      .subscribe('subscription { trades(codes: ["100000"]) { price } }');
    await expect
      .poll(() => follower.market.live.slots.isLive("trades", "100000"), { timeout: 30_000 })
      .toBe(true);
    kis.socket.send(tradeFrame([{ code: "100000", price: 10_200, volume: 5 }]));
    expect(await trades.count(1)).toEqual([{ price: 10_200 }]);
    expect(leader.logLines.join()).toContain("Redis is unreachable");
  });
});
