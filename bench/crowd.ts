import { setTimeout as sleep } from "node:timers/promises";
import { tradeFrame } from "../test/support/kis/payloads.ts";
import { megabytes, printTable, quantile } from "./support/report.ts";
import { startServer, until, withLifetime } from "./support/servers.ts";
import { subscribeMany } from "./support/subscribers.ts";
import {
  audiencesOf,
  CODES,
  NO_POLLING,
  subscriptionOf,
  watchlists,
} from "./support/watchlists.ts";

const SUBSCRIBERS = 10_000;
const LISTS = watchlists(SUBSCRIBERS);
const AUDIENCES = audiencesOf(LISTS);
/** Each reaches a quarter of the subscribers. */
const TRADES_PER_SECOND = 4;
const SECONDS = 10;
const FIRST_VOLUME = 1_000_000;

const queryOf = (field, code) =>
  `subscription { ${field}(codes: ["${code}"]) { code price change changePercent volume timestamp } }`;

/** Each trade has a volume of its own, by which its deliveries are matched with the time it was sent. */
class Stopwatch {
  sentAt = [];
  latencies = [];

  send(kis, code, count = 1) {
    const trades = Array.from({ length: count }, () => ({
      code,
      price: 10_100,
      volume: FIRST_VOLUME + this.sentAt.push(performance.now()),
    }));
    kis.socket.send(tradeFrame(trades));
  }

  onMessage = (message) => {
    const start = message.indexOf('"volume":"') + 10;
    const sentAt =
      this.sentAt[
        Number.parseInt(message.toString("latin1", start, start + 12), 10) - FIRST_VOLUME - 1
      ];
    if (sentAt !== undefined) this.latencies.push(performance.now() - sentAt);
  };

  /** Sends `perSecond` frames a second, and returns the latencies once all `expected` have arrived. */
  async pace(perSecond, seconds, expected, sendFrame) {
    this.latencies = [];
    const start = performance.now();
    for (let frame = 0; frame < perSecond * seconds; frame++) {
      await sleep(Math.max(0, start + (frame * 1000) / perSecond - performance.now()));
      sendFrame(frame);
    }
    await until(() => this.latencies.length === expected, "every delivery");
    const ms = (share) => `${quantile(this.latencies, share).toFixed(1)} ms`;
    return { p50: ms(0.5), p99: ms(0.99) };
  }
}

export const crowd = (name, label, field) =>
  withLifetime(async (lifetime) => {
    const server = await startServer(lifetime, name, CODES, NO_POLLING);
    const atRest = await server.ask("collect");
    const stopwatch = new Stopwatch();
    const sockets = await subscribeMany(
      lifetime,
      server.url,
      SUBSCRIBERS,
      (index) => subscriptionOf(field, LISTS[index], index),
      stopwatch.onMessage,
    );
    await sleep(1000);
    const tick = (seconds) => {
      const codes = CODES.slice(0, TRADES_PER_SECOND * seconds);
      const expected = codes.reduce((sum, code) => sum + AUDIENCES.get(code), 0);
      return stopwatch.pace(TRADES_PER_SECOND, seconds, expected, (frame) =>
        stopwatch.send(server.kis, codes[frame]),
      );
    };
    await tick(2);
    const latency = await tick(SECONDS);
    const { peakRss } = await server.ask();
    for (const socket of sockets) socket.terminate();
    await sleep(3000);
    const left = (await server.ask("collect")).retained - atRest.retained;
    return {
      Server: label,
      Field: field,
      "Peak RSS": megabytes(peakRss),
      ...latency,
      "Kept after all leave": megabytes(left),
    };
  });

const stalled = (stalledCount) =>
  withLifetime(async (lifetime) => {
    const [code] = CODES;
    const server = await startServer(lifetime, "tickscan", [code]);
    const stopwatch = new Stopwatch();
    await subscribeMany(
      lifetime,
      server.url,
      10,
      () => queryOf("trades", code),
      stopwatch.onMessage,
    );
    const stopped = await subscribeMany(
      lifetime,
      server.url,
      stalledCount,
      (index) => queryOf(index % 2 ? "trades" : "quotes", code),
      () => {},
    );
    for (const socket of stopped) socket.pause();
    await sleep(500);
    const before = await server.ask("collect");
    const latency = await stopwatch.pace(100, 15, 100 * 15 * 100 * 10, () =>
      stopwatch.send(server.kis, code, 100),
    );
    const growth = (await server.ask("collect")).retained - before.retained;
    return {
      "Clients that stop reading": stalledCount,
      "Memory kept": megabytes(growth),
      ...latency,
    };
  });

export async function run() {
  printTable(
    `${SUBSCRIBERS} subscribers with 10 of ${CODES.length} stocks each, who get a trade a second`,
    [
      await crowd("yoga", "Untuned Yoga", "trades"),
      await crowd("tickscan", "Tickscan", "trades"),
      await crowd("tickscan", "Tickscan", "quotes"),
      await crowd("bare", "Bare `ws`", "trades"),
    ],
  );
  printTable("Ten readers of 10,000 trades a second for 15 s, beside clients that stop reading", [
    await stalled(0),
    await stalled(20),
  ]);
}
