import type { Timer, TimerWheel } from "../../platform/timer-wheel.ts";

/** Sends at most one update of each code in a period: the first immediately, then the newest. */
export class Throttle<Update extends { readonly code: string }> {
  readonly #cooldowns = new Map<string, { timer: Timer; newest?: Update }>();

  constructor(
    private readonly timers: TimerWheel,
    private readonly periodMs: number,
    private readonly send: (update: Update) => void,
  ) {}

  push(update: Update): void {
    const cooldown = this.#cooldowns.get(update.code);
    if (cooldown) {
      cooldown.newest = update;
    } else {
      this.#cooldowns.set(update.code, {
        timer: this.timers.after(this.periodMs, this.#endCooldown, update.code),
      });
      this.send(update);
    }
  }

  close(): void {
    for (const { timer } of this.#cooldowns.values()) timer.cancel();
    this.#cooldowns.clear();
  }

  readonly #endCooldown = (code: string): void => {
    const newest = this.#cooldowns.get(code)?.newest;
    this.#cooldowns.delete(code);
    if (newest) this.push(newest);
  };
}
