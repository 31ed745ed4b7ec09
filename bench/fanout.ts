import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { tradeFrame } from "../test/support/kis/payloads.ts";
import { median, printTable } from "./support/report.ts";
import { cpuMicrosEach, startServer, until, withLifetime } from "./support/servers.ts";
import { subscribeMany } from "./support/subscribers.ts";

const SERVERS = {
  yoga: "Untuned Yoga",
  mercurius: "Mercurius with jit",
  tickscan: "Tickscan",
  bare: "Bare `ws`",
};
const SUBSCRIBERS = 1000;
const ROUNDS = 7;
const QUERY =
  'subscription { trades(codes: ["100000"]) { code price change changePercent volume timestamp } }';
const SHAPES = [
  { burst: 1, frames: 60 },
  { burst: 20, frames: 3 },
];

async function openContender(lifetime, name) {
  const server = await startServer(lifetime, name, ["100000"]);
  let volume = 0;
  let outstanding = 0;
  let delivered;
  await subscribeMany(
    lifetime,
    server.url,
    SUBSCRIBERS,
    () => QUERY,
    (message) => {
      if (--outstanding === 0) delivered(message);
    },
  );
  await until(() => server.kis.socket.session, "the KIS socket");
  await sleep(500);

  /** Sends each frame once the last has reached every subscriber, so that frames are never merged. */
  async function send({ burst, frames }) {
    for (let frame = 0; frame < frames; frame++) {
      outstanding = burst * SUBSCRIBERS;
      const trades = Array.from({ length: burst }, () => ({
        code: "100000",
        price: 10_100,
        volume: ++volume,
      }));
      const last = await new Promise((resolve) => {
        delivered = resolve;
        server.kis.socket.send(tradeFrame(trades));
      });
      assert.equal(JSON.parse(last).payload.data.trades.volume, String(volume));
    }
  }
  const measure = (shape) =>
    cpuMicrosEach(server, shape.burst * shape.frames * SUBSCRIBERS, () => send(shape));
  return { name, measure, samples: SHAPES.map(() => []) };
}

export const run = () =>
  withLifetime(async (lifetime) => {
    const contenders = [];
    for (const name of Object.keys(SERVERS)) contenders.push(await openContender(lifetime, name));
    // The servers take turns, so that a busy moment on the machine hits them all. Round 0 warms up.
    for (let round = 0; round <= ROUNDS; round++) {
      for (const { measure, samples } of contenders) {
        for (const [index, shape] of SHAPES.entries()) {
          const micros = await measure(shape);
          if (round > 0) samples[index].push(micros);
        }
      }
    }
    const [yogaSingly, yogaInBursts] = contenders[0].samples.map(median);
    printTable(
      `Server CPU per delivery, ${SUBSCRIBERS} subscribers`,
      contenders.map(({ name, samples }) => {
        const [singly, inBursts] = samples.map(median);
        return {
          Server: SERVERS[name],
          Singly: `${singly.toFixed(1)} µs`,
          "Times less than Yoga": (yogaSingly / singly).toFixed(1),
          "Bursts of 20": `${inBursts.toFixed(2)} µs`,
          "Times less than Yoga ": (yogaInBursts / inBursts).toFixed(1),
        };
      }),
    );
  });
