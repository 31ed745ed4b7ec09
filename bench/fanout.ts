import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { tradeFrame } from "../test/support/kis/payloads.ts";
import { median, printTable } from "./support/report.ts";
import { cpuMicrosEach, startServer, until, withLifetime } from "./support/servers.ts";
import { subscribeMany } from "./support/subscribers.ts";
import {
  audiencesOf,
  CODES,
  NO_POLLING,
  subscriptionOf,
  watchlists,
} from "./support/watchlists.ts";

/** The fast servers get more frames, so that a sample is long enough to measure. */
const SERVERS = {
  yoga: { label: "Untuned Yoga", scale: 1 },
  mercurius: { label: "Mercurius with jit", scale: 1 },
  tickscan: { label: "Tickscan", scale: 4 },
  bare: { label: "Bare `ws`", scale: 4 },
};
const LISTS = watchlists(1000);
const AUDIENCES = audiencesOf(LISTS);
const ROUNDS = 5;
/** A frame has `trades` trades for each of `stocks` stocks. The frames go round all the stocks. */
const LOADS = {
  Singly: { stocks: 1, trades: 1, frames: 40 },
  "Bursts of 20 in one stock": { stocks: 1, trades: 20, frames: 3 },
  "Bursts of 2 in every stock": { stocks: 40, trades: 2, frames: 1 },
};

async function connect(lifetime, server, field) {
  let [volume, turn, outstanding] = [1_000_000, 0, 0];
  let delivered;
  await subscribeMany(
    lifetime,
    server.url,
    LISTS.length,
    (index) => subscriptionOf(field, LISTS[index], index),
    (message) => {
      outstanding--;
      if (outstanding === 0) delivered(message);
    },
  );
  await until(() => server.kis.socket.session, "the KIS socket");
  await sleep(500);
  // Tickscan starts `quotes` with the current values.
  if (server.name === "tickscan" && field === "quotes") {
    await until(() => outstanding === -LISTS.flat().length, "the first quotes");
  }

  /** Sends a frame and waits until it has reached every subscriber, so that frames are never merged. */
  async function send(codes) {
    outstanding = deliveriesOf(codes);
    const firstVolume = volume + 1;
    const last = await new Promise((resolve) => {
      delivered = resolve;
      server.kis.socket.send(
        tradeFrame(codes.map((code) => ({ code, price: 10_100, volume: ++volume }))),
      );
    });
    const value = JSON.parse(last).payload.data[field];
    assert.equal(value.code, codes[value.volume - firstVolume]);
  }

  return ({ stocks, trades, frames }) => {
    const plan = Array.from({ length: frames * SERVERS[server.name].scale }, () => {
      const codes = Array.from({ length: stocks }, () => CODES[turn++ % CODES.length]);
      return Array(trades).fill(codes).flat();
    });
    return cpuMicrosEach(server, deliveriesOf(plan.flat()), async () => {
      for (const codes of plan) await send(codes);
    });
  };
}

const deliveriesOf = (codes) => codes.reduce((sum, code) => sum + AUDIENCES.get(code), 0);

async function compare(lifetime, servers, field) {
  const contenders = [];
  for (const server of servers) {
    const samples = Object.fromEntries(Object.keys(LOADS).map((load) => [load, []]));
    contenders.push({
      name: server.name,
      measure: await connect(lifetime, server, field),
      samples,
    });
  }
  // The servers take turns, so that a busy moment on the machine hits them all. Round 0 warms up.
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [load, shape] of Object.entries(LOADS)) {
      for (const { measure, samples } of contenders) {
        const micros = await measure(shape);
        if (round > 0) samples[load].push(micros);
      }
    }
  }
  printTable(
    `Server CPU per delivery of \`${field}\`, and how many times less than the first row`,
    contenders.map(({ name, samples }) => {
      const cell = (load) => {
        const micros = median(samples[load]);
        return `${micros.toPrecision(3)} µs, ${(median(contenders[0].samples[load]) / micros).toFixed(1)}×`;
      };
      return {
        Server: SERVERS[name].label,
        ...Object.fromEntries(Object.keys(LOADS).map((load) => [load, cell(load)])),
      };
    }),
  );
}

export const run = (names = Object.keys(SERVERS)) =>
  withLifetime(async (lifetime) => {
    const servers = [];
    for (const name of names) {
      servers.push({ name, ...(await startServer(lifetime, name, CODES, NO_POLLING)) });
    }
    for (const field of ["trades", "quotes"]) {
      await withLifetime((clients) => compare(clients, servers, field));
    }
  });
