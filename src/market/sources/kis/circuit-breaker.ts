import { KisError } from "./errors.ts";

const OUTAGES_TO_OPEN = 5;
/**
 * An error that KIS itself reports may concern only one stock, so the breaker opens only after
 * errors for many different stocks.
 */
const FAILING_TARGETS_TO_OPEN = 20;
/** After this pause, one call (the probe) tests whether KIS works again. */
const PROBE_AFTER_MS = 60_000;

export type BreakerState = "closed" | "open" | "half-open";

/**
 * Stops calling KIS during an outage. Throttling, expiry, bad input and an unreadable answer show
 * that KIS is up, so they neither count nor clear the count.
 */
export class CircuitBreaker {
  #outages = 0;
  readonly #failingTargets = new Set<string>();
  #openedAt: number | undefined;
  #isProbing = false;

  constructor(private readonly onChange: (state: "open" | "closed", error?: KisError) => void) {}

  get state(): BreakerState {
    if (this.#openedAt === undefined) return "closed";
    // `abs`, so that setting the clock back does not prolong the pause.
    return Math.abs(Date.now() - this.#openedAt) < PROBE_AFTER_MS ? "open" : "half-open";
  }

  /** @param target What the call is about, such as a stock's code. */
  async run<T>(call: () => Promise<T>, target = ""): Promise<T> {
    const { state } = this;
    if (state === "open" || this.#isProbing) throw circuitOpen();
    const isProbe = state === "half-open";
    this.#isProbing = isProbe;
    try {
      const result = await call();
      this.#succeeded();
      return result;
    } catch (error) {
      if (error instanceof KisError && (isProbe || this.#openedAt === undefined)) {
        this.#failed(error, target);
      }
      throw error;
    } finally {
      if (isProbe) this.#isProbing = false;
    }
  }

  /** Runs a call unless the breaker is open. Its outcome does not change the state. */
  async runUncounted<T>(call: () => Promise<T>): Promise<T> {
    if (this.state === "open") throw circuitOpen();
    return call();
  }

  #succeeded(): void {
    this.#outages = 0;
    this.#failingTargets.clear();
    if (this.#openedAt === undefined) return;
    this.#openedAt = undefined;
    this.onChange("closed");
  }

  #failed(error: KisError, target: string): void {
    if (error.failure === "outage") {
      this.#outages++;
    } else if (error.failure === "transient" || error.failure === "server-error") {
      this.#failingTargets.add(target);
    } else {
      return;
    }
    if (this.#outages < OUTAGES_TO_OPEN && this.#failingTargets.size < FAILING_TARGETS_TO_OPEN) {
      return;
    }
    this.#openedAt = Date.now();
    this.onChange("open", error);
  }
}

export function circuitOpen(): KisError {
  return new KisError(
    "outage",
    "KIS has been failing, so calls to it are paused for up to a minute.",
  );
}
