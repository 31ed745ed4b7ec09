import fc from "fast-check";
import { beforeEach, expect, test, vi } from "vitest";
import { TICK_MS, TimerWheel } from "../../src/platform/timer-wheel.ts";
import { freezeTimers } from "../support/clock.ts";

let wheel;
let errors;
beforeEach(() => {
  freezeTimers();
  errors = [];
  wheel = new TimerWheel((error) => errors.push(error));
});

test("each timer fires once, never early and at most a tick late, unless cancelled", () => {
  const timer = fc.record({
    startMs: fc.nat(300),
    delayMs: fc.nat(90_000),
    cancelled: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.array(timer, { maxLength: 40 }), (timers) => {
      const lateness = timers.map(() => []);
      for (const [index, { startMs, delayMs, cancelled }] of timers.entries()) {
        vi.advanceTimersByTime(startMs);
        const set = wheel.after(
          delayMs,
          (due) => lateness[index].push(performance.now() - due),
          performance.now() + delayMs,
        );
        if (cancelled) set.cancel();
      }
      vi.advanceTimersByTime(100_000);
      expect(lateness.map((times) => times.length)).toEqual(
        timers.map(({ cancelled }) => (cancelled ? 0 : 1)),
      );
      expect(lateness.flat().filter((ms) => ms < 0 || ms > TICK_MS)).toEqual([]);
      expect(wheel.size).toBe(0);
    }),
    { seed: 1, numRuns: 100 },
  );
});

test("an interval that is no multiple of the tick does not drift", () => {
  const times = [];
  wheel.every(33, () => times.push(performance.now()));
  vi.advanceTimersByTime(33_000);
  expect(times).toHaveLength(1000);
  expect(times.at(-1)).toBe(33_000);
});

test("an interval skips its turns while its last run is unfinished", async () => {
  const starts = [];
  wheel.every(100, () => {
    starts.push(performance.now());
    return new Promise((resolve) => setTimeout(resolve, 250));
  });
  await vi.advanceTimersByTimeAsync(1000);
  expect(starts).toEqual([100, 400, 700, 1000]);
});

test("timers that are due together run before anything else gets a turn", async () => {
  const order = [];
  for (const delayMs of [11, 13, 14]) {
    wheel.after(delayMs, () => {
      order.push(delayMs);
      queueMicrotask(() => order.push("flush"));
    });
  }
  await vi.advanceTimersByTimeAsync(15);
  expect(order.slice(0, 4)).toEqual([11, 13, 14, "flush"]);
});

test("a callback may cancel its own timer and one that is due with it", () => {
  const fired = [];
  const first = wheel.every(10, () => {
    fired.push("first");
    first.cancel();
    second.cancel();
  });
  const second = wheel.after(10, () => fired.push("second"));
  vi.advanceTimersByTime(100);
  expect(fired).toEqual(["first"]);
});

test("a failing callback is reported, and its interval goes on", async () => {
  wheel.every(10, () => JSON.parse("{"));
  wheel.after(10, () => Promise.reject(new Error("later")));
  await vi.advanceTimersByTimeAsync(30);
  expect(errors).toHaveLength(4);
});

test("a delay beyond setTimeout's 32 bits is kept", () => {
  const callback = vi.fn();
  wheel.after(2 ** 31 + 1000, callback);
  vi.advanceTimersByTime(600_000);
  expect(callback).not.toHaveBeenCalled();
  expect(wheel.size).toBe(1);
});

test("closing stops every timer and leaves nothing to keep the process alive", () => {
  const callback = vi.fn();
  wheel.every(10, callback);
  wheel.close();
  wheel.after(10, callback);
  expect(vi.getTimerCount()).toBe(0);
  vi.advanceTimersByTime(100);
  expect(callback).not.toHaveBeenCalled();
});
