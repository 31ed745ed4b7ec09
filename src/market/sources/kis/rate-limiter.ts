import { withTimeout } from "../../../platform/async.ts";
import { PublicError } from "../../../platform/errors.ts";
import type { Priority } from "../source.ts";
import type { ReserveCallTime } from "./shared-rate-limit.ts";

/**
 * A call is refused at once when those ahead of it would take longer than this. A user waits for an
 * `interactive` call, so it goes before the `bulk` calls of background work.
 */
const MAX_WAIT_MS: Readonly<Record<Priority, number>> = { interactive: 60_000, bulk: 600_000 };
/** KIS counts over about a second, so refusals within this time have the same cause. */
const WINDOW_MS = 1000;
const SLOWEST_PER_SECOND = 0.5;
/** After this long without a refusal the rate rises a step, until it is back at its setting. */
const RECOVERY_MS = 5000;
const RECOVERY_FACTOR = 1.25;
/** The timeout for a reservation in the shared rate limit. */
const RESERVE_TIMEOUT_MS = 500;
/**
 * If the shared rate limit is unavailable, other processes may be calling too, so each one divides
 * its rate by this.
 */
const UNSHARED_SLOWDOWN = 3;

interface Waiter {
  resolve(): void;
  reject(error: Error): void;
}

/** A token bucket with a capacity of one, so calls are evenly spaced and never come in a burst. */
export class RateLimiter {
  readonly #queues: Record<Priority, Waiter[]> = { interactive: [], bulk: [] };
  #perSecond: number;
  #pausedUntil = 0;
  #releasedAt = Number.NEGATIVE_INFINITY;
  #adjustedAt = 0;
  #releasing = false;

  /**
   * @param reserve Reserves a time in the rate limit that processes share. Without it, only this
   * process is limited.
   */
  constructor(
    private readonly maxPerSecond: number,
    private readonly reserve?: ReserveCallTime,
  ) {
    this.#perSecond = maxPerSecond;
  }

  get perSecond(): number {
    return this.#perSecond;
  }

  get waiting(): number {
    return this.#queues.interactive.length + this.#queues.bulk.length;
  }

  /** Resolves when the caller may make one call. */
  take(priority: Priority): Promise<void> {
    const callsAhead = priority === "bulk" ? this.waiting : this.#queues.interactive.length;
    if ((callsAhead * 1000) / this.#perSecond > MAX_WAIT_MS[priority]) {
      return Promise.reject(
        new PublicError("OVERLOADED", "Too many calls are waiting for KIS. Try again shortly."),
      );
    }
    return new Promise((resolve, reject) => {
      this.#queues[priority].push({ resolve, reject });
      if (!this.#releasing) void this.#releaseWaiters();
    });
  }

  /**
   * Call this when KIS refuses a call as too frequent. It halves the rate and pauses for one
   * window.
   */
  slowDown(): void {
    const now = performance.now();
    if (now < this.#pausedUntil) return;
    this.#pausedUntil = now + WINDOW_MS;
    this.#adjustedAt = now;
    this.#perSecond = Math.max(
      this.#perSecond / 2,
      Math.min(SLOWEST_PER_SECOND, this.maxPerSecond),
    );
  }

  /** Fails every waiting call. */
  rejectWaiting(error: Error): void {
    for (const queue of Object.values(this.#queues)) {
      for (const waiter of queue.splice(0)) waiter.reject(error);
    }
  }

  async #releaseWaiters(): Promise<void> {
    this.#releasing = true;
    while (this.waiting > 0) {
      await sleepUntil(this.#pausedUntil);
      const intervalMs = 1000 / this.#recoveredRate();
      await sleepUntil(await this.#nextCallTime(intervalMs));
      if (performance.now() < this.#pausedUntil) continue;
      this.#releasedAt = performance.now();
      // The waiter is chosen only now, so that an interactive call that arrived meanwhile goes
      // first.
      (this.#queues.interactive.shift() ?? this.#queues.bulk.shift())?.resolve();
    }
    this.#releasing = false;
  }

  async #nextCallTime(intervalMs: number): Promise<number> {
    if (!this.reserve) return this.#releasedAt + intervalMs;
    const waitMs = await withTimeout(RESERVE_TIMEOUT_MS, this.reserve(intervalMs)).catch(
      () => undefined,
    );
    if (waitMs === undefined) return this.#releasedAt + UNSHARED_SLOWDOWN * intervalMs;
    // After a late call, keep nearly a full interval before the next one.
    return Math.max(performance.now() + waitMs, this.#releasedAt + 0.9 * intervalMs);
  }

  #recoveredRate(): number {
    const steps = Math.floor((performance.now() - this.#adjustedAt) / RECOVERY_MS);
    if (steps > 0) {
      this.#perSecond = Math.min(this.#perSecond * RECOVERY_FACTOR ** steps, this.maxPerSecond);
      this.#adjustedAt = performance.now();
    }
    return this.#perSecond;
  }
}

/** Does not use the timer wheel, whose 5 ms steps would waste 5% of the allowed rate. */
async function sleepUntil(time: number): Promise<void> {
  while (performance.now() < time) {
    await new Promise((resolve) => setTimeout(resolve, Math.ceil(time - performance.now())));
  }
}
