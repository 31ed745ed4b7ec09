import { PublicError } from "../../../platform/errors.ts";
import type { TimerWheel } from "../../../platform/timer-wheel.ts";
import type { IndexQuote } from "../../index-types.ts";
import type { LiveFeed } from "../source.ts";
import { type ClaimKind, StreamSlots } from "../stream-slots.ts";
import {
  type FeedEvent,
  type FeedMessage,
  type Key,
  keyOf,
  type Outage,
  splitKey,
  type WantedCodes,
} from "./messages.ts";

/** A server that has not resent its wanted codes for this long is assumed to have stopped. */
const WANTED_EXPIRY_MS = 5000;

export type ClosableFeed = LiveFeed & { close(): void };

/**
 * Runs on the one server that has the lease, which is the right to open the KIS socket. It
 * registers the codes that any server wants, and publishes every event of the socket.
 *
 * The socket has a limited number of slots. A key is "pollable" if polling can replace its slot,
 * and "required" if it cannot.
 */
export class FeedLeader {
  readonly #slots: StreamSlots;
  readonly #servers = new Map<string, WantedCodes & { receivedAt: number }>();
  /**
   * A key is a topic and a code, such as `trades:005930`, and a claim is a request for a slot.
   * These functions release each key's claim.
   */
  readonly #claims: Record<ClaimKind, Map<Key, () => void>> = {
    pollable: new Map(),
    required: new Map(),
  };
  /** Required keys that got no slot. An entry stays until no server requires the key. */
  readonly #refused = new Map<Key, PublicError>();
  #outage: Outage | undefined;
  #events: FeedEvent[] = [];
  #indexQuotes: IndexQuote[] = [];
  #isPublishQueued = false;
  #sequence = 0;

  /** @param term A number that increases with each new leader. */
  constructor(
    readonly term: number,
    private readonly socket: ClosableFeed,
    timers: TimerWheel,
    private readonly publish: (message: FeedMessage) => void,
  ) {
    this.#slots = new StreamSlots(socket, timers);
    socket.listen({
      tick: (tick) => this.#emit({ tick }),
      book: (book) => this.#emit({ book }),
      index: (quote) => {
        this.#indexQuotes.push(quote);
        this.#publishSoon();
      },
      unreadable: (unreadable) => this.#emit({ unreadable }),
      confirmed: (topic, code) => {
        this.#outage = undefined;
        this.#slots.confirmed(topic, code);
        this.#emitState();
      },
      refused: (topic, code, error) => {
        const key = keyOf(topic, code);
        const outcome = this.#slots.refused(topic, code, error);
        // "final" means that the key is not being retried at once in a pollable key's slot.
        if (outcome === "final" && this.#claims.required.has(key)) this.#refused.set(key, error);
        this.#emitState();
      },
      down: (down, since) => {
        this.#slots.down();
        this.#outage = { down, since };
        this.#emit(this.#outage);
      },
    });
  }

  accept(wanted: WantedCodes): void {
    const before = this.#servers.get(wanted.server);
    this.#servers.set(wanted.server, { ...wanted, receivedAt: performance.now() });
    // A server that has just started has missed the outage message.
    if (!before && this.#outage) this.#emit(this.#outage);
    if (!before || comparableText(before) !== comparableText(wanted)) this.reconcile();
  }

  /**
   * Updates the registrations to match the wanted codes, and publishes their state. That message is
   * also the leader's heartbeat.
   */
  reconcile(): void {
    for (const [server, { receivedAt }] of this.#servers) {
      if (performance.now() - receivedAt > WANTED_EXPIRY_MS) this.#servers.delete(server);
    }
    const servers = [...this.#servers.values()];
    const wanted = new Set(servers.flatMap(({ keys, indexKeys = [] }) => [...keys, ...indexKeys]));
    const required = new Set(
      servers.flatMap(({ keys, pollable }) => keys.filter((key) => !pollable?.includes(key))),
    );
    for (const key of this.#refused.keys()) if (!required.has(key)) this.#refused.delete(key);
    this.#releaseAllExcept(required, "required");
    this.#releaseAllExcept(wanted, "pollable");
    // Keys that have a slot go first, so that none is evicted for another and then registered
    // again.
    for (const key of required) if (this.#slots.hasSlot(...splitKey(key))) this.#claimRequired(key);
    for (const key of required) this.#claimRequired(key);
    // Every key has a pollable claim, which keeps its slot when it stops being required.
    for (const key of wanted) this.#claim(key, "pollable");
    if (wanted.size === 0) this.#outage = undefined;
    this.#emitState();
  }

  close(): void {
    this.#slots.close();
    this.socket.close();
  }

  #claimRequired(key: Key): void {
    if (this.#claims.required.has(key) || this.#refused.has(key)) return;
    if (this.#slots.availableForRequired > 0) {
      this.#claim(key, "required");
    } else {
      const message = `No slot is free on the KIS socket: the servers' \`trades\` subscriptions use all ${this.#slots.total}.`;
      this.#refused.set(key, new PublicError("NO_STREAM_PLACE", message));
    }
  }

  #claim(key: Key, kind: ClaimKind): void {
    const claims = this.#claims[kind];
    if (!claims.has(key)) claims.set(key, this.#slots.claim(...splitKey(key), kind));
  }

  #releaseAllExcept(kept: ReadonlySet<Key>, kind: ClaimKind): void {
    for (const [key, release] of this.#claims[kind]) {
      if (kept.has(key)) continue;
      this.#claims[kind].delete(key);
      release();
    }
  }

  #emitState(): void {
    const wanted = [...this.#claims.pollable.keys()];
    const live = wanted.filter((key) => this.#slots.isLive(...splitKey(key)));
    const waiting = wanted.filter((key) => !this.#slots.hasSlot(...splitKey(key)));
    const refused = [...this.#refused].map(([key, { code, message }]) => ({ key, code, message }));
    this.#emit({ state: { live, waiting, refused } });
  }

  #emit(event: FeedEvent): void {
    this.#events.push(event);
    this.#publishSoon();
  }

  /** The records of one frame are published as one message. */
  #publishSoon(): void {
    if (this.#isPublishQueued) return;
    this.#isPublishQueued = true;
    queueMicrotask(() => {
      const [events, indexQuotes] = [this.#events, this.#indexQuotes];
      this.#events = [];
      this.#indexQuotes = [];
      this.#isPublishQueued = false;
      this.#sequence++;
      this.publish({ term: this.term, sequence: this.#sequence, events, indexQuotes });
    });
  }
}

function comparableText({ keys, pollable, indexKeys }: WantedCodes): string {
  return `${keys}/${pollable}/${indexKeys}`;
}
