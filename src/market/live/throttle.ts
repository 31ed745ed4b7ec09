import type { Timer, TimerWheel } from "../../platform/timer-wheel.ts";

/** Passes on at most one update of each code in a period: the first at once, then the newest. */
export class Throttle<Update extends { readonly code: string }> {
  readonly #resting = new Map<string, { timer: Timer; newest?: Update }>();

  constructor(
    private readonly timers: TimerWheel,
    private readonly periodMs: number,
    private readonly send: (update: Update) => void,
  ) {}

  push(update: Update): void {
    const resting = this.#resting.get(update.code);
    if (resting) {
      resting.newest = update;
    } else {
      this.#resting.set(update.code, {
        timer: this.timers.after(this.periodMs, this.#wake, update.code),
      });
      this.send(update);
    }
  }

  close(): void {
    for (const { timer } of this.#resting.values()) timer.cancel();
    this.#resting.clear();
  }

  readonly #wake = (code: string): void => {
    const newest = this.#resting.get(code)?.newest;
    this.#resting.delete(code);
    if (newest) this.push(newest);
  };
}
