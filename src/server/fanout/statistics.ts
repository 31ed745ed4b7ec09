const WINDOW_MS = 10_000;

/**
 * Counts the results sent to subscribers, and the subscriptions that ended because their client
 * read too slowly. The lag is how long an event waits in this server before it is sent.
 */
export class FanoutStatistics {
  deliveries = 0;
  tooSlow = 0;
  /** The longest lag in the current window and in the one before. */
  #lags = { window: 0, current: 0, previous: 0 };

  get recentLagMs(): number {
    this.recordLag(0);
    return Math.max(this.#lags.current, this.#lags.previous);
  }

  recordLag(lagMs: number): void {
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
