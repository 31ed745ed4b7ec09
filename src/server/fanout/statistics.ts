const WINDOW_MS = 10_000;

export class FanoutStatistics {
  deliveries = 0;
  tooSlow = 0;
  /** The longest lag in the current window and in the one before. */
  #lags = { window: 0, current: 0, previous: 0 };

  get recentLagMs(): number {
    this.noteLag(0);
    return Math.max(this.#lags.current, this.#lags.previous);
  }

  noteLag(lagMs: number): void {
    const window = Math.floor(performance.now() / WINDOW_MS);
    const lags = this.#lags;
    if (window !== lags.window) {
      this.#lags = {
        window,
        current: lagMs,
        previous: window === lags.window + 1 ? lags.current : 0,
      };
    } else {
      lags.current = Math.max(lags.current, lagMs);
    }
  }
}
