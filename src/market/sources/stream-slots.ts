import type { PublicError } from "../../platform/errors.ts";
import type { Timer, TimerWheel } from "../../platform/timer-wheel.ts";
import type { LiveFeed, Topic } from "./source.ts";

/** How long a registration that the source refused waits before it is tried again. */
const RETRY_REFUSED_MS = 30_000;

/** Whether polling can replace a slot. It cannot for `trades`, which needs every single trade. */
export type ClaimKind = "pollable" | "required";

interface Claim {
  readonly topic: Topic;
  readonly code: string;
  readonly counts: Record<ClaimKind, number>;
  /** `requested` has a slot, and becomes `live` when the feed confirms the registration. */
  state: "waiting" | "refused" | "requested" | "live";
  retry?: Timer;
}

/**
 * Allocates the feed's slots: one for each topic and code, shared by all its subscribers. A claim
 * is a request for a slot. It is pollable if polling can replace the slot, and required otherwise.
 * Pollable claims get slots oldest first, and lose them to required claims newest first.
 */
export class StreamSlots {
  readonly #claims = new Map<string, Claim>();
  /** The claims that have a slot, in the order in which they got it. */
  readonly #assigned = new Set<Claim>();
  #waiting = new Set<Claim>();

  constructor(
    private readonly feed: LiveFeed,
    private readonly timers: TimerWheel,
  ) {}

  get total(): number {
    return this.feed.slots;
  }

  get used(): number {
    return this.#assigned.size;
  }

  /** How many more required claims would get a slot. */
  get availableForRequired(): number {
    if (this.total === Number.POSITIVE_INFINITY) return this.total;
    return this.total - [...this.#assigned].filter(isRequired).length;
  }

  hasSlot(topic: Topic, code: string): boolean {
    const claim = this.#find(topic, code);
    return claim !== undefined && this.#assigned.has(claim);
  }

  /** Whether it has a slot that no other claim can take. */
  isReserved(topic: Topic, code: string): boolean {
    const claim = this.#find(topic, code);
    return claim !== undefined && this.#assigned.has(claim) && isRequired(claim);
  }

  isLive(topic: Topic, code: string): boolean {
    return this.#find(topic, code)?.state === "live";
  }

  /** Takes a slot, or joins the queue for one. Returns the function that releases it. */
  claim(topic: Topic, code: string, kind: ClaimKind): () => void {
    const claim = this.#find(topic, code) ?? this.#add(topic, code);
    claim.counts[kind]++;
    if (!this.#assigned.has(claim)) {
      this.#queue(claim);
    } else if (kind === "required" && claim.counts.required === 1) {
      this.feed.setPollable?.(topic, code, /* pollable */ false);
    }
    return () => this.#release(claim, kind);
  }

  confirmed(topic: Topic, code: string): void {
    const claim = this.#find(topic, code);
    if (claim?.state === "requested") claim.state = "live";
  }

  /** Call it when another server has taken this claim's slot. */
  displaced(topic: Topic, code: string): void {
    const claim = this.#find(topic, code);
    if (claim?.state === "live") claim.state = "requested";
  }

  /**
   * When the source has fewer slots than it should, a required claim is retried in a pollable one's
   * slot.
   */
  refused(topic: Topic, code: string, error: PublicError): "retrying" | "final" {
    const claim = this.#find(topic, code);
    if (!claim || !this.#assigned.has(claim)) return "final";
    // A shared feed refuses only after its leader has tried this.
    const mayEvict =
      isRequired(claim) && error.code === "NO_STREAM_PLACE" && !this.feed.setPollable;
    const evicted = mayEvict ? this.#newestPollable(({ state }) => state === "live") : undefined;
    if (evicted) {
      this.#unregister(evicted);
      this.#retryLater(evicted);
      this.#register(claim);
      return "retrying";
    }
    this.#assigned.delete(claim);
    this.#retryLater(claim);
    this.#assignFreeSlots();
    return "final";
  }

  /** Call it when the connection is lost. Every registration must then be confirmed again. */
  down(): void {
    for (const claim of this.#assigned) claim.state = "requested";
  }

  close(): void {
    for (const { retry } of this.#claims.values()) retry?.cancel();
    this.#waiting.clear();
  }

  #find(topic: Topic, code: string): Claim | undefined {
    return this.#claims.get(`${topic}:${code}`);
  }

  #add(topic: Topic, code: string): Claim {
    const claim: Claim = { topic, code, counts: { pollable: 0, required: 0 }, state: "waiting" };
    this.#claims.set(`${topic}:${code}`, claim);
    return claim;
  }

  #release(claim: Claim, kind: ClaimKind): void {
    const { topic, code, counts } = claim;
    counts[kind]--;
    if (counts.required > 0) return;
    if (counts.pollable > 0) {
      if (kind === "required" && this.#assigned.has(claim)) {
        this.feed.setPollable?.(topic, code, /* pollable */ true);
      }
      return;
    }
    this.#claims.delete(`${topic}:${code}`);
    this.#waiting.delete(claim);
    claim.retry?.cancel();
    if (!this.#assigned.has(claim)) return;
    this.#unregister(claim);
    // Deferred, because a subscription releases all its claims together. Its queued claims must not
    // get the freed slots.
    queueMicrotask(() => this.#assignFreeSlots());
  }

  #queue(claim: Claim): void {
    claim.retry?.cancel();
    claim.state = "waiting";
    this.#waiting.add(claim);
    if (isRequired(claim)) {
      if (this.used >= this.total) this.#evict();
      if (this.used < this.total) this.#register(claim);
    }
    this.#assignFreeSlots();
  }

  /** The evicted claim is the first to get a slot again. */
  #evict(): void {
    const evicted = this.#newestPollable(() => true);
    if (!evicted) return;
    this.#unregister(evicted);
    evicted.state = "waiting";
    this.#waiting = new Set([evicted, ...this.#waiting]);
  }

  #newestPollable(matches: (claim: Claim) => boolean): Claim | undefined {
    return [...this.#assigned].findLast((claim) => !isRequired(claim) && matches(claim));
  }

  #retryLater(claim: Claim): void {
    claim.state = "refused";
    claim.retry = this.timers.after(RETRY_REFUSED_MS, () => this.#queue(claim));
  }

  #assignFreeSlots(): void {
    for (const claim of this.#waiting) {
      if (this.used >= this.total) return;
      this.#register(claim);
    }
  }

  #register(claim: Claim): void {
    this.#waiting.delete(claim);
    this.#assigned.add(claim);
    claim.state = "requested";
    this.feed.register(claim.topic, claim.code);
    if (isRequired(claim)) this.feed.setPollable?.(claim.topic, claim.code, /* pollable */ false);
  }

  #unregister(claim: Claim): void {
    this.#assigned.delete(claim);
    this.feed.unregister(claim.topic, claim.code);
  }
}

function isRequired({ counts }: Claim): boolean {
  return counts.required > 0;
}
