import { beforeEach, describe, expect, test, vi } from "vitest";
import { CircuitBreaker } from "../../../../src/market/sources/kis/circuit-breaker.ts";
import { KisError } from "../../../../src/market/sources/kis/errors.ts";
import { RateLimiter } from "../../../../src/market/sources/kis/rate-limiter.ts";
import { freezeTimers } from "../../../support/clock.ts";

beforeEach(freezeTimers);

describe("the rate limiter", () => {
  const takeAll = (limiter, priorities) =>
    Promise.all(priorities.map((priority) => limiter.take(priority).then(() => performance.now())));

  test("spaces calls evenly, with no burst after a quiet spell", async () => {
    const limiter = new RateLimiter(10);
    await vi.advanceTimersByTimeAsync(5000);
    const times = takeAll(limiter, Array(4).fill("bulk"));
    await vi.advanceTimersByTimeAsync(1000);
    expect(await times).toEqual([5000, 5100, 5200, 5300]);
  });

  test("serves an interactive call before bulk ones that came earlier", async () => {
    const times = takeAll(new RateLimiter(10), ["bulk", "bulk", "bulk", "interactive"]);
    await vi.advanceTimersByTimeAsync(1000);
    expect(await times).toEqual([100, 200, 300, 0]);
  });

  test("halves its rate once for a run of refusals, and recovers", async () => {
    const limiter = new RateLimiter(16);
    for (let refusal = 0; refusal < 3; refusal++) limiter.slowDown();
    const times = takeAll(limiter, ["bulk", "bulk"]);
    await vi.advanceTimersByTimeAsync(30_000);
    expect(await times).toEqual([1000, 1125]);
    await limiter.take("bulk");
    expect(limiter.perSecond).toBe(16);
  });

  test("refuses at once when the queue is over a minute long, and bulk calls do not fill it", async () => {
    const limiter = new RateLimiter(1);
    const waiting = takeAll(limiter, [
      ...Array(200).fill("bulk"),
      ...Array(61).fill("interactive"),
    ]);
    await expect(limiter.take("interactive")).rejects.toMatchObject({ code: "OVERLOADED" });
    await vi.runAllTimersAsync();
    expect(await waiting).toHaveLength(261);
  });
});

describe("the circuit breaker", () => {
  let breaker;
  beforeEach(() => {
    breaker = new CircuitBreaker(() => {});
  });
  const succeed = () => breaker.run(async () => "ok");
  async function fail(times, failure = "outage") {
    for (let time = 0; time < times; time++) {
      await breaker.run(() => Promise.reject(new KisError(failure, ""))).catch(() => {});
    }
  }

  test("opens after five outages in a row, and not after scattered ones", async () => {
    await fail(4);
    await succeed();
    await fail(4);
    expect(breaker.state).toBe("closed");
    await fail(1);
    await expect(succeed()).rejects.toThrow("paused");
  });

  test.each(["throttled", "token-refused", "token-too-soon", "bad-keys", "refused"])(
    "does not count %s",
    async (failure) => {
      await fail(10, failure);
      expect(breaker.state).toBe("closed");
    },
  );

  test("lets one probe through after 60 s, reopens if it fails, and closes if it works", async () => {
    await fail(5);
    vi.advanceTimersByTime(59_999);
    expect(breaker.state).toBe("open");
    vi.advanceTimersByTime(1);
    await fail(1);
    expect(breaker.state).toBe("open");
    vi.advanceTimersByTime(60_000);
    const outcomes = await Promise.allSettled([succeed(), succeed()]);
    expect(outcomes.map(({ status }) => status)).toEqual(["fulfilled", "rejected"]);
    expect(breaker.state).toBe("closed");
  });
});
