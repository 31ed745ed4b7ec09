import { TimerWheel } from "../dist/platform/timer-wheel.js";
import { cpuMs, median, printTable, quantile } from "./support/report.ts";

const COUNT = 100_000;
const ROUNDS = 5;
const delayOf = (index) => 200 + ((index * 7919) % 1000);

const wheel = new TimerWheel(console.error);
const KINDS = {
  "`setTimeout`": {
    set: (ms, callback, payload) => setTimeout(callback, ms, payload),
    cancel: clearTimeout,
  },
  "Timer wheel": {
    set: (ms, callback, payload) => wheel.after(ms, callback, payload),
    cancel: (timer) => timer.cancel(),
  },
};

async function measure({ set, cancel }) {
  const cancelling = await cpuMs(() => {
    for (const timer of Array.from({ length: COUNT }, (_, index) =>
      set(delayOf(index), () => {}, index),
    )) {
      cancel(timer);
    }
  });
  const lateness = [];
  const firing = await cpuMs(
    () =>
      new Promise((resolve) => {
        const fire = (due) => lateness.push(performance.now() - due) === COUNT && resolve();
        for (let index = 0; index < COUNT; index++) {
          set(delayOf(index), fire, performance.now() + delayOf(index));
        }
      }),
  );
  return { cancelling, firing, late: quantile(lateness, 0.99) };
}

export async function run() {
  const samples = Object.fromEntries(Object.keys(KINDS).map((name) => [name, []]));
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [name, kind] of Object.entries(KINDS)) samples[name].push(await measure(kind));
  }
  printTable(
    `${COUNT} timers, due over one second`,
    Object.entries(samples).map(([name, [, ...runs]]) => {
      const ms = (figure) => `${median(runs.map((sample) => sample[figure])).toFixed(1)} ms`;
      return {
        Timers: name,
        "CPU to set and cancel": ms("cancelling"),
        "CPU to set and fire": ms("firing"),
        "Lateness at p99": ms("late"),
      };
    }),
  );
}
