import type { Timer, TimerWheel } from "../../platform/timer-wheel.ts";
import type { LiveFeed, Topic } from "../sources/source.ts";

/** How long a registration that the source refused waits before it is tried again. */
const RETRY_REFUSED_MS = 30_000;

interface Claim {
  readonly topic: Topic;
  readonly code: string;
  holders: number;
  state: "waiting" | "refused" | "requested" | "live";
  retry?: Timer;
}

/** Shares the feed's places: one for each topic and code however many want it, first come first served. */
export class Places {
  readonly #claims = new Map<string, Claim>();
  /** Claims that want a place, oldest first. */
  readonly #waiting = new Set<Claim>();
  #used = 0;

  constructor(
    private readonly feed: LiveFeed,
    private readonly timers: TimerWheel,
  ) {}

  get total(): number {
    return this.feed.places;
  }

  get used(): number {
    return this.#used;
  }

  hasPlace(topic: Topic, code: string): boolean {
    const claim = this.#claims.get(`${topic}:${code}`);
    return claim !== undefined && isPlaced(claim);
  }

  isLive(topic: Topic, code: string): boolean {
    return this.#claims.get(`${topic}:${code}`)?.state === "live";
  }

  /** Takes a place, or joins the queue for one. Returns the function that gives it up. */
  claim(topic: Topic, code: string): () => void {
    const key = `${topic}:${code}`;
    const claim = this.#claims.get(key) ?? { topic, code, holders: 0, state: "waiting" };
    this.#claims.set(key, claim);
    claim.holders++;
    if (!isPlaced(claim)) this.#queue(claim);
    return () => {
      if (--claim.holders > 0) return;
      this.#claims.delete(key);
      this.#waiting.delete(claim);
      claim.retry?.cancel();
      if (!isPlaced(claim)) return;
      this.#used--;
      this.feed.unregister(topic, code);
      // A subscription gives up all its claims in one go; those it still has queued should not move up.
      queueMicrotask(() => this.#fill());
    };
  }

  confirmed(topic: Topic, code: string): void {
    const claim = this.#claims.get(`${topic}:${code}`);
    if (claim?.state === "requested") claim.state = "live";
  }

  refused(topic: Topic, code: string): void {
    const claim = this.#claims.get(`${topic}:${code}`);
    if (!claim || !isPlaced(claim)) return;
    this.#used--;
    claim.state = "refused";
    claim.retry = this.timers.after(RETRY_REFUSED_MS, () => this.#queue(claim));
    this.#fill();
  }

  down(): void {
    for (const claim of this.#claims.values()) if (claim.state === "live") claim.state = "requested";
  }

  #queue(claim: Claim): void {
    claim.retry?.cancel();
    claim.state = "waiting";
    this.#waiting.add(claim);
    this.#fill();
  }

  #fill(): void {
    for (const claim of this.#waiting) {
      if (this.#used >= this.feed.places) return;
      this.#waiting.delete(claim);
      this.#used++;
      claim.state = "requested";
      this.feed.register(claim.topic, claim.code);
    }
  }
}

function isPlaced({ state }: Claim): boolean {
  return state === "requested" || state === "live";
}
