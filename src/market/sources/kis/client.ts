import { setTimeout as sleep } from "node:timers/promises";
import { PublicError } from "../../../platform/errors.ts";
import type { Logger } from "../../../platform/logging/log.ts";
import type { Priority } from "../source.ts";
import { CircuitBreaker, circuitOpen } from "./circuit-breaker.ts";
import { isKisFailure } from "./errors.ts";
import type { KisHttp, Row } from "./http.ts";
import { RateLimiter } from "./rate-limiter.ts";
import type { KisSettings } from "./settings.ts";
import type { ReserveCallTime } from "./shared-rate-limit.ts";
import type { KisTokens } from "./tokens.ts";

export interface KisCall {
  /** Under `/uapi/domestic-stock/v1/quotations/`. */
  readonly path: string;
  /** KIS's transaction id (`tr_id`), which selects the operation. */
  readonly trId: string;
  readonly query: Readonly<Record<string, string>>;
  /** Its failures do not open the circuit breaker, so that they never pause the stocks' calls. */
  readonly isSecondary?: boolean;
}

/** Each retry halves the rate. Three reach a new key's limit of 3 calls a second; two are spare. */
const MAX_THROTTLED_RETRIES = 5;
/**
 * The pause before each new try after a transient fault. A client may be waiting, so they are
 * short.
 */
const TRANSIENT_PAUSES_MS = [20, 100, 400];
const STOPPING_ERROR = new PublicError("UPSTREAM_UNAVAILABLE", "The server is stopping.");

/**
 * Makes market data calls with a valid token, within the rate limit, behind the circuit breaker.
 */
export class KisClient {
  readonly limiter: RateLimiter;
  readonly breaker: CircuitBreaker;
  readonly counts = { calls: 0, throttled: 0, failed: 0 };
  #closed = false;
  #hasLoggedBadKeys = false;

  constructor(
    private readonly settings: KisSettings,
    private readonly http: KisHttp,
    private readonly tokens: KisTokens,
    reserveCallTime: ReserveCallTime,
    private readonly log: Logger,
  ) {
    this.limiter = new RateLimiter(settings.callsPerSecond, reserveCallTime);
    this.breaker = new CircuitBreaker((state, error) => {
      if (this.#closed) return;
      if (state === "closed") {
        log.info("KIS answers again");
        return;
      }
      log.warn(`${error?.message} Calls are paused for a minute.`);
      this.limiter.rejectWaiting(circuitOpen());
    });
  }

  call<T>(call: KisCall, priority: Priority, read: (body: Row) => T): Promise<T> {
    const target = call.query.FID_INPUT_ISCD ?? call.query.FID_INPUT_ISCD_1 ?? call.path;
    const send = (): Promise<T> =>
      this.#retryTransient(async () => read(await this.#send(call, priority)));
    return call.isSecondary ? this.breaker.runUncounted(send) : this.breaker.run(send, target);
  }

  close(): void {
    this.#closed = true;
    this.limiter.rejectWaiting(STOPPING_ERROR);
  }

  /**
   * A quote falls back to the stored close, so without this line the operator might never see the
   * cause.
   */
  #logBadKeysOnce(error: unknown): void {
    if (this.#hasLoggedBadKeys || !isKisFailure(error, "bad-keys")) return;
    this.#hasLoggedBadKeys = true;
    this.log.error(error.message);
  }

  async #retryTransient<T>(attempt: () => Promise<T>): Promise<T> {
    for (const pauseMs of TRANSIENT_PAUSES_MS) {
      try {
        return await attempt();
      } catch (error) {
        if (!isKisFailure(error, "transient")) throw error;
        await sleep(pauseMs);
      }
    }
    return attempt();
  }

  async #send({ path, trId, query }: KisCall, priority: Priority): Promise<Row> {
    const url = `/uapi/domestic-stock/v1/quotations/${path}?${new URLSearchParams(query)}`;
    const { appKey: appkey, appSecret: appsecret } = this.settings;
    let throttledRetries = 0;
    let hasRenewedToken = false;
    for (;;) {
      if (this.#closed) throw STOPPING_ERROR;
      // Get the token first. Otherwise, calls that the limiter had spaced would wait for the token
      // and then all be sent at once.
      await this.tokens.accessToken();
      await this.limiter.take(priority);
      const token = await this.tokens.accessToken();
      this.counts.calls++;
      try {
        return await this.http.get(url, {
          authorization: `Bearer ${token}`,
          appkey,
          appsecret,
          tr_id: trId,
          // The customer type: a person, not a company.
          custtype: "P",
        });
      } catch (error) {
        this.counts[isKisFailure(error, "throttled") ? "throttled" : "failed"]++;
        if (isKisFailure(error, "throttled") && throttledRetries < MAX_THROTTLED_RETRIES) {
          throttledRetries++;
          this.limiter.slowDown();
          this.log.debug({ perSecond: this.limiter.perSecond }, "KIS throttled a call");
        } else if (isKisFailure(error, "token-refused") && !hasRenewedToken) {
          hasRenewedToken = true;
          this.tokens.markRefused(token);
        } else {
          this.#logBadKeysOnce(error);
          throw error;
        }
      }
    }
  }
}
