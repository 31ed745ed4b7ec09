import { PublicError } from "../../../platform/errors.ts";
import type { LiveFeed } from "../source.ts";
import { type Bulletin, type FeedEvent, type Key, keyOf, partsOf, type Wants } from "./messages.ts";

/** A server that has not repeated its wants for this long is gone. */
const WANTS_LAPSE_MS = 5000;

export type OwnedFeed = LiveFeed & { close(): void };

/** The server that has the lease: it registers what any server wants, and publishes all that the socket says. */
export class Holder {
  readonly #wants = new Map<string, { keys: readonly Key[]; at: number }>();
  readonly #registered = new Map<Key, { live: boolean }>();
  readonly #refused = new Map<Key, PublicError>();
  #events: FeedEvent[] = [];
  #sequence = 0;

  constructor(
    readonly term: number,
    private readonly socket: OwnedFeed,
    private readonly publish: (bulletin: Bulletin) => void,
  ) {
    socket.listen({
      tick: (tick) => this.#emit({ tick }),
      book: (book) => this.#emit({ book }),
      unreadable: (unreadable) => this.#emit({ unreadable }),
      confirmed: (topic, code) => {
        const registration = this.#registered.get(keyOf(topic, code));
        if (registration) registration.live = true;
        this.#emitState();
      },
      refused: (topic, code, error) => {
        this.#registered.delete(keyOf(topic, code));
        this.#refused.set(keyOf(topic, code), error);
        this.#emitState();
      },
      down: (down, since) => {
        for (const registration of this.#registered.values()) registration.live = false;
        this.#emit({ down, since });
      },
    });
  }

  accept({ server, keys }: Wants): void {
    const changed = String(this.#wants.get(server)?.keys) !== String(keys);
    this.#wants.set(server, { keys, at: performance.now() });
    if (changed) this.reconcile();
  }

  /** Brings the registrations in line with the wants, and says how they stand. That is also the heartbeat. */
  reconcile(): void {
    for (const [server, { at }] of this.#wants)
      if (performance.now() - at > WANTS_LAPSE_MS) this.#wants.delete(server);
    const wanted = new Set([...this.#wants.values()].flatMap(({ keys }) => keys));
    for (const key of this.#refused.keys()) if (!wanted.has(key)) this.#refused.delete(key);
    for (const key of this.#registered.keys()) {
      if (!wanted.has(key) && this.#registered.delete(key)) this.socket.unregister(...partsOf(key));
    }
    for (const key of wanted) {
      if (this.#registered.has(key) || this.#refused.has(key)) continue;
      if (this.#registered.size < this.socket.places) {
        this.#registered.set(key, { live: false });
        this.socket.register(...partsOf(key));
      } else {
        const message = `No place is free on the KIS socket: the servers together use all ${this.socket.places}.`;
        this.#refused.set(key, new PublicError("NO_STREAM_PLACE", message));
      }
    }
    this.#emitState();
  }

  close(): void {
    this.socket.close();
  }

  #emitState(): void {
    const live = [...this.#registered].flatMap(([key, registration]) => (registration.live ? key : []));
    const refused = [...this.#refused].map(([key, { code, message }]) => ({ key, code, message }));
    this.#emit({ state: { live, refused } });
  }

  /** The records of one frame go out as one message. */
  #emit(event: FeedEvent): void {
    if (this.#events.push(event) > 1) return;
    queueMicrotask(() => {
      const events = this.#events;
      this.#events = [];
      this.publish({ term: this.term, sequence: ++this.#sequence, events });
    });
  }
}
