import { randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import { PublicError } from "../../../platform/errors.ts";
import { fromExactJson, toExactJson } from "../../../platform/json.ts";
import type { Platform } from "../../../platform/platform.ts";
import { REDIS_NAMESPACE } from "../../../platform/redis.ts";
import type { Timer } from "../../../platform/timer-wheel.ts";
import type { FeedListener, LiveFeed, Topic } from "../source.ts";
import { type ClosableFeed, FeedLeader } from "./feed-leader.ts";
import { FeedLease } from "./lease.ts";
import {
  type FeedEvent,
  type FeedMessage,
  type FeedState,
  type Key,
  keyOf,
  splitKey,
  type WantedCodes,
} from "./messages.ts";

const HEARTBEAT_MS = 1000;
/** With no message from the leader for this long, the stream is treated as broken. */
const SILENCE_MS = 3000;
/** While it stays broken, subscribers are reminded this often. */
const REMINDER_MS = 30_000;

/**
 * Shares one socket among several servers. The leader opens it, and the others get its events
 * through Redis.
 */
export class SharedFeed implements LiveFeed {
  readonly #server = randomUUID();
  readonly #lease: FeedLease;
  readonly #channels: { readonly events: string; readonly wants: string };
  /**
   * The keys (such as `trades:005930`) that this server's subscribers want, whether each is
   * confirmed as live, and whether polling can replace it.
   */
  readonly #wanted = new Map<Key, { live: boolean; pollable: boolean }>();
  readonly #timers: Timer[] = [];
  #subscriber: Redis | undefined;
  #listener: FeedListener | undefined;
  #leader: FeedLeader | undefined;
  /**
   * The leader's last message. `term` increases with each new leader. `at` is from the monotonic
   * clock, and `time` is in epoch milliseconds.
   */
  #lastMessage = { term: 0, sequence: 0, at: performance.now(), time: Date.now() };
  #outageReportedAt = Number.NEGATIVE_INFINITY;
  #redisLostAt = Number.NEGATIVE_INFINITY;
  #pendingClaim: Promise<void> | undefined;
  #isSendQueued = false;

  constructor(
    name: string,
    readonly slots: number,
    private readonly openSocket: () => ClosableFeed,
    private readonly redis: Redis,
    private readonly platform: Pick<Platform, "db" | "timers" | "log">,
  ) {
    this.#lease = new FeedLease(platform.db, name, this.#server);
    this.#channels = {
      events: `${REDIS_NAMESPACE}${name}:events`,
      wants: `${REDIS_NAMESPACE}${name}:wants`,
    };
  }

  get isRelayed(): boolean {
    return this.#leader === undefined;
  }

  async start(): Promise<void> {
    const subscriber = this.redis.duplicate({
      enableAutoPipelining: false,
      autoResubscribe: false,
    });
    this.#subscriber = subscriber;
    subscriber.on("error", () => {});
    subscriber.on("ready", () =>
      subscriber.subscribe(...Object.values(this.#channels)).then(
        () => this.#sendWanted(),
        () => subscriber.disconnect(/* reconnect */ true),
      ),
    );
    subscriber.on("message", (channel, json) => {
      if (channel === this.#channels.wants) {
        this.#leader?.accept(JSON.parse(json));
      } else if (!json.startsWith(`{"term":${this.#leader?.term},`)) {
        this.#receive(fromExactJson(json));
      }
    });
    await subscriber.connect().catch(() => {});
    await this.#claimLease();
    const { timers } = this.platform;
    this.#timers.push(
      timers.every(HEARTBEAT_MS, () => this.#heartbeat()),
      timers.every(HEARTBEAT_MS, () => this.#claimLease()),
    );
  }

  listen(listener: FeedListener): void {
    this.#listener = listener;
  }

  register(topic: Topic, code: string): void {
    this.#wanted.set(keyOf(topic, code), { live: false, pollable: true });
    this.#sendWantedSoon();
  }

  setPollable(topic: Topic, code: string, pollable: boolean): void {
    const wanted = this.#wanted.get(keyOf(topic, code));
    if (wanted) wanted.pollable = pollable;
    this.#sendWantedSoon();
  }

  unregister(topic: Topic, code: string): void {
    this.#wanted.delete(keyOf(topic, code));
    this.#sendWantedSoon();
  }

  /** Releases the lease, so that another server becomes the leader at its next heartbeat. */
  async close(): Promise<void> {
    for (const timer of this.#timers) timer.cancel();
    await this.#pendingClaim;
    this.#subscriber?.disconnect();
    if (!this.#leader) return;
    this.#stopLeading();
    await this.#lease.release().catch(() => {});
  }

  #heartbeat(): void {
    // A connection that only listens cannot notice that it is dead. If a ping gets no reply, the
    // client reconnects.
    this.#subscriber?.ping().catch(() => {});
    this.#sendWanted();
    this.#leader?.reconcile();
    const now = performance.now();
    if (this.#leader || now - this.#lastMessage.at < SILENCE_MS) return;
    if (
      this.#outageReportedAt > this.#lastMessage.at &&
      now - this.#outageReportedAt < REMINDER_MS
    ) {
      return;
    }
    this.#outageReportedAt = now;
    this.#reportOutage(
      this.redis.status === "ready"
        ? "the server that holds the KIS socket is not heard"
        : "Redis is unreachable",
      this.#lastMessage.time,
    );
  }

  #claimLease(): Promise<void> {
    const now = performance.now();
    const hasRedis = this.redis.status === "ready";
    if (!hasRedis) this.#redisLostAt = now;
    const isLeaderAlive =
      this.#lastMessage.term > 0 && now - this.#lastMessage.at < 1.5 * HEARTBEAT_MS;
    this.#pendingClaim = this.#lease
      .claim({
        hasRedis,
        // To replace is to take an expired lease. To preempt is to take a lease from a leader that
        // cannot reach Redis.
        mayReplace: !isLeaderAlive,
        mayPreempt: now - this.#redisLostAt > SILENCE_MS && !isLeaderAlive,
      })
      .then(
        (term) => {
          if (term === this.#leader?.term) return;
          this.#stopLeading();
          if (term === undefined) return;
          this.platform.log.info("This server now holds the KIS socket");
          this.#leader = new FeedLeader(
            term,
            this.openSocket(),
            this.platform.timers,
            (message) => {
              this.#receive(message);
              this.#publish(this.#channels.events, toExactJson(message));
            },
          );
          this.#sendWanted();
        },
        // While the database is down, no other server can take the lease, so the leader does not
        // change.
        () => {},
      );
    return this.#pendingClaim;
  }

  #stopLeading(): void {
    this.#leader?.close();
    this.#leader = undefined;
  }

  /** The changes of one subscription are sent together. */
  #sendWantedSoon(): void {
    if (this.#isSendQueued) return;
    this.#isSendQueued = true;
    queueMicrotask(() => {
      this.#isSendQueued = false;
      this.#sendWanted();
    });
  }

  #sendWanted(): void {
    const allKeys = [...this.#wanted.keys()];
    const keys = allKeys.filter((key) => !key.startsWith("index:"));
    const indexKeys = allKeys.filter((key) => key.startsWith("index:"));
    const pollable = keys.filter((key) => this.#wanted.get(key)?.pollable);
    const wanted: WantedCodes = { server: this.#server, keys, pollable, indexKeys };
    if (this.#leader) {
      this.#leader.accept(wanted);
    } else {
      this.#publish(this.#channels.wants, JSON.stringify(wanted));
    }
  }

  #publish(channel: string, json: string): void {
    // A failure is ignored here. Receivers notice it as a missing heartbeat or sequence number.
    this.redis.publish(channel, json).catch(() => {});
  }

  #receive({ term, sequence, events, indexQuotes = [] }: FeedMessage): void {
    const last = this.#lastMessage;
    if (term < last.term || (term === last.term && sequence <= last.sequence)) return;
    if (this.#leader && term > this.#leader.term) this.#stopLeading();
    const isNextInSequence = term === last.term && sequence === last.sequence + 1;
    if (!isNextInSequence && [...this.#wanted.values()].some(({ live }) => live)) {
      this.#reportOutage(
        term === last.term
          ? "messages were lost in Redis"
          : "another server has taken over the KIS socket",
        last.time,
      );
    }
    this.#lastMessage = { term, sequence, at: performance.now(), time: Date.now() };
    if (term !== last.term) this.#sendWanted();
    for (const event of events) this.#apply(event);
    for (const quote of indexQuotes) this.#listener?.index?.(quote);
  }

  #apply(event: FeedEvent): void {
    if ("tick" in event) {
      this.#listener?.tick(event.tick);
    } else if ("book" in event) {
      this.#listener?.book(event.book);
    } else if ("state" in event) {
      this.#applyState(event.state);
    } else if ("down" in event) {
      this.#reportOutage(event.down, event.since);
    } else {
      this.#listener?.unreadable(event.unreadable);
    }
  }

  #applyState({ live, waiting = [], refused }: FeedState): void {
    for (const key of waiting) {
      const wanted = this.#wanted.get(key);
      if (!wanted?.live) continue;
      wanted.live = false;
      this.#listener?.displaced?.(...splitKey(key));
    }
    const liveKeys = new Set(live);
    // The leader drops a server's registrations when no message has come from that server.
    if ([...this.#wanted].some(([key, wanted]) => wanted.live && !liveKeys.has(key))) {
      this.#reportOutage(
        "the holder of the KIS socket lost this server's registrations",
        this.#lastMessage.time - HEARTBEAT_MS,
      );
    }
    for (const [key, wanted] of this.#wanted) {
      if (wanted.live || !liveKeys.has(key)) continue;
      wanted.live = true;
      this.#listener?.confirmed(...splitKey(key));
    }
    for (const { key, code, message } of refused) {
      if (this.#wanted.get(key)?.pollable !== false) continue;
      const [topic, stock] = splitKey(key);
      this.unregister(topic, stock);
      this.#listener?.refused(topic, stock, new PublicError(code, message, { codes: [stock] }));
    }
  }

  #reportOutage(reason: string, since: number): void {
    for (const wanted of this.#wanted.values()) wanted.live = false;
    this.#listener?.down(reason, since);
  }
}
