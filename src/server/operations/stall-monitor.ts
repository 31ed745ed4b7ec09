import type { MaybePromise } from "../../platform/async.ts";
import { unique } from "../../platform/lists.ts";
import { withoutLogIds } from "../../platform/logging/context.ts";
import type { Logger } from "../../platform/logging/log.ts";

const CHECK_EVERY_MS = 50;
/** Twice the longest time that a request should block, so that a busy moment is not reported. */
export const STALL_MS = 200;
const MAX_NAMES = 10;

/**
 * Logs a warning after a stall (a blocked event loop), with the operations that could be the cause.
 */
export class StallMonitor {
  readonly #running = new Set<{ readonly label: string }>();
  /** Operations that ended since the last check, and took long enough to be the cause. */
  #slow: string[] = [];
  #checkedAt = performance.now();
  #cpuAtCheck = process.cpuUsage();
  readonly #timer = withoutLogIds(() => setInterval(() => this.#check(), CHECK_EVERY_MS).unref());

  constructor(private readonly log: Logger) {}

  /** Tracks work that began at `startedAt` until it ends, and returns its result. */
  watch<T>(label: string, startedAt: number, result: MaybePromise<T>): MaybePromise<T> {
    if (!(result instanceof Promise)) {
      this.#ended(label, startedAt);
      return result;
    }
    const entry = { label };
    const end = (): void => {
      this.#running.delete(entry);
      this.#ended(label, startedAt);
    };
    this.#running.add(entry);
    result.then(end, end);
    return result;
  }

  close(): void {
    clearInterval(this.#timer);
  }

  #ended(label: string, startedAt: number): void {
    if (performance.now() - startedAt >= STALL_MS / 2) this.#slow.push(label);
  }

  #check(): void {
    const now = performance.now();
    const ms = Math.round(now - this.#checkedAt - CHECK_EVERY_MS);
    const cpu = process.cpuUsage();
    const cpuMs = Math.round(
      (cpu.user + cpu.system - this.#cpuAtCheck.user - this.#cpuAtCheck.system) / 1000,
    );
    // A process that was suspended is late too, but has used no CPU.
    if (ms >= STALL_MS && cpuMs >= STALL_MS / 2) {
      const running = [...this.#running].map(({ label }) => label);
      const operations = unique([...this.#slow, ...running]).slice(0, MAX_NAMES);
      this.log.warn(
        { ms, cpuMs, operations },
        "The event loop was held, and every client had to wait",
      );
    }
    this.#slow = [];
    this.#checkedAt = now;
    this.#cpuAtCheck = cpu;
  }
}
