import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { HOSTILE_BODIES } from "../test/support/hostile.ts";
import { tradeFrame } from "../test/support/kis/payloads.ts";
import { freePort } from "../test/support/ports.ts";
import { median, printTable } from "./support/report.ts";
import { scratchFolder, startServer, until, withLifetime } from "./support/servers.ts";
import { subscribeMany } from "./support/subscribers.ts";

const limits = () =>
  withLifetime(async (lifetime) => {
    const { url } = await startServer(lifetime, "tickscan", ["100000"], {
      NODE_OPTIONS: "--max-old-space-size=160",
    });
    const time = async (body, expected) => {
      const times = [];
      for (let round = 0; round < 5; round++) {
        const start = performance.now();
        const answer = await (
          await fetch(url, {
            method: "POST",
            headers: { "content-type": "application/json" },
            body,
          })
        ).text();
        times.push(performance.now() - start);
        assert.ok(answer.includes(expected));
      }
      return `${median(times).toFixed(0)} ms`;
    };
    const rows = [
      { Request: "A plain query", Answered: await time('{"query":"{ version }"}', "data") },
    ];
    for (const [message, body] of HOSTILE_BODIES) {
      rows.push({ Request: `Past "${message}"`, Answered: await time(body, message) });
    }
    printTable("Refusals by a server with a 160 MB heap", rows);
  });

const takeover = () =>
  withLifetime(async (lifetime) => {
    const [port, DATA_DIR] = [await freePort(), await scratchFolder(lifetime)];
    const redis = spawn("redis-server", ["--port", port, "--bind", "127.0.0.1", "--save", ""], {
      cwd: DATA_DIR,
      stdio: "ignore",
    });
    if (!redis.pid) {
      redis.on("error", () =>
        console.log("\nThe takeover is left out: redis-server is not on the PATH."),
      );
      return;
    }
    lifetime.defer(() => redis.kill());
    const environment = { DATA_DIR, REDIS_URL: `redis://127.0.0.1:${port}` };
    let holder = await startServer(lifetime, "tickscan", ["100000"], environment);
    const { kis } = holder;
    const rows = [];
    for (const round of [1, 2, 3]) {
      const follower = await startServer(lifetime, "tickscan", ["100000"], {
        ...environment,
        ...kis.environment,
      });
      let tradedAt = 0;
      await subscribeMany(
        lifetime,
        follower.url,
        1,
        () => 'subscription { trades(codes: ["100000"]) { price } }',
        (message) => {
          if (message.includes("10100")) tradedAt = performance.now();
        },
      );
      const flowsAfter = (time) =>
        until(() => {
          if (kis.socket.registered.size > 0) {
            kis.socket.send(tradeFrame([{ code: "100000", price: 10_100, volume: 1 }]));
          }
          return tradedAt > time;
        }, "trades");
      await flowsAfter(0);
      const killedAt = performance.now();
      holder.kill();
      await sleep(200);
      await flowsAfter(performance.now());
      rows.push({
        Round: round,
        "From `kill -9` of the holder to the next trade": `${((tradedAt - killedAt) / 1000).toFixed(1)} s`,
      });
      holder = follower;
    }
    printTable("Takeover of the KIS socket", rows);
  });

export async function run() {
  await limits();
  await takeover();
}
