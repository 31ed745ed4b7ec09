import { isKisFailure, KisError } from "./errors.ts";

const OUTAGES_TO_OPEN = 5;
const PROBE_AFTER_MS = 60_000;

export type BreakerState = "closed" | "open" | "half-open";

/** Stops calling KIS during an outage. Throttling, expiry and bad input neither count nor clear the count. */
export class CircuitBreaker {
  #outages = 0;
  #openedAt: number | undefined;
  #probing = false;

  constructor(private readonly onChange: (state: "open" | "closed", error?: KisError) => void) {}

  get state(): BreakerState {
    if (this.#openedAt === undefined) return "closed";
    return performance.now() - this.#openedAt < PROBE_AFTER_MS ? "open" : "half-open";
  }

  async run<T>(call: () => Promise<T>): Promise<T> {
    const { state } = this;
    if (state === "open" || this.#probing) throw circuitOpen();
    const isProbe = state === "half-open";
    this.#probing = isProbe;
    try {
      const result = await call();
      this.#succeeded();
      return result;
    } catch (error) {
      if (isKisFailure(error, "outage") && (isProbe || this.#openedAt === undefined)) this.#failed(error);
      throw error;
    } finally {
      if (isProbe) this.#probing = false;
    }
  }

  #succeeded(): void {
    this.#outages = 0;
    if (this.#openedAt === undefined) return;
    this.#openedAt = undefined;
    this.onChange("closed");
  }

  #failed(error: KisError): void {
    if (++this.#outages < OUTAGES_TO_OPEN) return;
    this.#openedAt = performance.now();
    this.onChange("open", error);
  }
}

export function circuitOpen(): KisError {
  return new KisError("outage", "KIS has been failing, so calls to it are paused for up to a minute.");
}
