import assert from "node:assert/strict";
import { Pool } from "undici";
import { median, printTable } from "./support/report.ts";
import { cpuMicrosEach, startServer, withLifetime } from "./support/servers.ts";

const SERVERS = {
  yoga: "Untuned Yoga",
  mercurius: "Mercurius with jit",
  tickscan: "Tickscan",
  bare: "Bare `node:http`",
};
const CONNECTIONS = 16;
const REQUESTS = 16_000;
const ROUNDS = 5;
const REQUEST = {
  path: "/graphql",
  method: "POST",
  headers: { "content-type": "application/json" },
  body: JSON.stringify({
    query: '{ quote(code: "100000") { code price change changePercent volume timestamp } }',
  }),
};

async function load(pool) {
  const client = async () => {
    for (let count = 0; count < REQUESTS / CONNECTIONS; count++) {
      assert.equal((await (await pool.request(REQUEST)).body.json()).data.quote.price, 10_100);
    }
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, client));
}

export const run = () =>
  withLifetime(async (lifetime) => {
    const contenders = [];
    for (const name of Object.keys(SERVERS)) {
      const server = await startServer(lifetime, name, ["100000"], {
        CACHE_PRICE_OPEN_SECONDS: "3600",
      });
      const pool = lifetime.own(new Pool(new URL(server.url).origin, { connections: CONNECTIONS }));
      contenders.push({ name, server, pool, samples: [] });
    }
    for (let round = 0; round <= ROUNDS; round++) {
      for (const { server, pool, samples } of contenders) {
        const micros = await cpuMicrosEach(server, REQUESTS, () => load(pool));
        if (round > 0) samples.push(micros);
      }
    }
    const yoga = median(contenders[0].samples);
    printTable(
      "Server CPU per request for a cached quote",
      contenders.map(({ name, samples }) => ({
        Server: SERVERS[name],
        CPU: `${median(samples).toFixed(0)} µs`,
        "Share of Yoga's": (median(samples) / yoga).toFixed(2),
      })),
    );
  });
