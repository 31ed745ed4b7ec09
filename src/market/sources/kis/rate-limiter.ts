import { PublicError } from "../../../platform/errors.ts";
import type { Priority } from "../source.ts";

/** A call is refused at once when those ahead of it would take longer than this. */
const MAX_WAIT_MS: Readonly<Record<Priority, number>> = { interactive: 60_000, bulk: 600_000 };
/** KIS counts over about a second, so refusals that close together have one cause. */
const WINDOW_MS = 1000;
const SLOWEST_PER_SECOND = 0.5;
/** After this long without a refusal the rate rises a step, until it is back at its setting. */
const RECOVERY_MS = 5000;
const RECOVERY_FACTOR = 1.25;

interface Waiter {
  resolve(): void;
  reject(error: Error): void;
}

/** A token bucket that holds one token, so calls are evenly spaced and no window sees a burst. */
export class RateLimiter {
  readonly #queues: Record<Priority, Waiter[]> = { interactive: [], bulk: [] };
  #perSecond: number;
  #nextSlot = 0;
  #slowedAt = Number.NEGATIVE_INFINITY;
  #adjustedAt = 0;
  /** Not on the timer wheel, whose 5 ms steps would cost a twentieth of the allowance. */
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly maxPerSecond: number) {
    this.#perSecond = maxPerSecond;
  }

  get perSecond(): number {
    return this.#perSecond;
  }

  /** Resolves when the caller may make one call. */
  take(priority: Priority): Promise<void> {
    const { interactive, bulk } = this.#queues;
    const ahead = interactive.length + (priority === "bulk" ? bulk.length : 0);
    if ((ahead * 1000) / this.#perSecond > MAX_WAIT_MS[priority]) {
      return Promise.reject(
        new PublicError("OVERLOADED", "Too many calls are waiting for KIS. Try again shortly."),
      );
    }
    return new Promise((resolve, reject) => {
      this.#queues[priority].push({ resolve, reject });
      if (!this.#timer) this.#release();
    });
  }

  /** KIS refused a call as too frequent: halves the rate, and lets its window empty. */
  slowDown(): void {
    const now = performance.now();
    if (now - this.#slowedAt < WINDOW_MS) return;
    this.#slowedAt = now;
    this.#adjustedAt = now;
    this.#perSecond = Math.max(this.#perSecond / 2, Math.min(SLOWEST_PER_SECOND, this.maxPerSecond));
    this.#nextSlot = Math.max(this.#nextSlot, now + WINDOW_MS);
  }

  /** Fails every waiting call. */
  abandon(error: Error): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    for (const queue of Object.values(this.#queues))
      for (const waiter of queue.splice(0)) waiter.reject(error);
  }

  readonly #release = (): void => {
    this.#timer = undefined;
    const { interactive, bulk } = this.#queues;
    const now = performance.now();
    if (now >= this.#nextSlot) {
      if (now - this.#adjustedAt >= RECOVERY_MS) {
        const steps = Math.floor((now - this.#adjustedAt) / RECOVERY_MS);
        this.#perSecond = Math.min(this.#perSecond * RECOVERY_FACTOR ** steps, this.maxPerSecond);
        this.#adjustedAt = now;
      }
      // Counting from now, not from the planned slot, means that a stall is never followed by a burst.
      this.#nextSlot = now + 1000 / this.#perSecond;
      (interactive.shift() ?? bulk.shift())?.resolve();
    }
    if (interactive.length + bulk.length > 0)
      this.#timer = setTimeout(this.#release, Math.ceil(this.#nextSlot - now));
  };
}
