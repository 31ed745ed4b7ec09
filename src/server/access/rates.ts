import type { Access } from "../../graphql/access.ts";
import { PublicError } from "../../platform/errors.ts";

/** The bucket size: a key may use this many seconds of its rate in one burst. */
const BURST_SECONDS = 2;

/** A token bucket for each key, on this server. A server without keys has no limit. */
export class RateLimiter {
  refused = 0;
  readonly #buckets = new WeakMap<Access, { tokens: number; refilledAt: number }>();

  constructor(private readonly defaultPerSecond: number) {}

  consume(access: Access): void {
    if (!access.key) return;
    const perSecond = access.key.ratePerSecond ?? this.defaultPerSecond;
    const capacity = Math.max(1, perSecond * BURST_SECONDS);
    const now = performance.now();
    const bucket = this.#buckets.get(access) ?? { tokens: capacity, refilledAt: now };
    this.#buckets.set(access, bucket);
    bucket.tokens = Math.min(
      capacity,
      bucket.tokens + ((now - bucket.refilledAt) / 1000) * perSecond,
    );
    bucket.refilledAt = now;
    if (bucket.tokens >= 1) {
      bucket.tokens--;
      return;
    }
    this.refused++;
    const retryAfterSeconds = Math.ceil((1 - bucket.tokens) / perSecond);
    throw new PublicError("RATE_LIMITED", `This key may make ${perSecond} requests a second.`, {
      retryAfterSeconds,
    });
  }
}
