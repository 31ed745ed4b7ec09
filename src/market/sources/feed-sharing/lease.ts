import { and, eq, lt, not, or, sql } from "drizzle-orm";
import type { Database } from "../../../platform/database/database.ts";
import { feedLeases } from "./tables.ts";

/** A killed leader is replaced after this time, plus at most one renewal period. */
const LEASE_SECONDS = 4;

interface ClaimOptions {
  /** Whether this server can reach Redis now. */
  readonly hasRedis: boolean;
  /** Whether to take an expired lease. False while the leader's heartbeat arrives through Redis. */
  readonly mayReplace: boolean;
  /** Whether this server has had Redis for a while, and so may replace a leader without Redis. */
  readonly mayPreempt: boolean;
}

/**
 * The lease is the right to open a price source's socket (the feed), and one server (the leader)
 * has it at a time. It is stored in PostgreSQL rather than Redis. So with Redis down there is still
 * exactly one leader, and its own subscribers are still served.
 */
export class FeedLease {
  constructor(
    private readonly db: Database,
    private readonly feed: string,
    private readonly server: string,
  ) {}

  /**
   * Takes or renews the lease, and returns its term, a number that grows with each new leader.
   * Returns undefined if another server has it.
   */
  async claim({ hasRedis, mayReplace, mayPreempt }: ClaimOptions): Promise<number | undefined> {
    const isHolder = eq(feedLeases.holder, this.server);
    const claimed = {
      holder: this.server,
      // Whether the leader can pass the socket's messages on to the other servers.
      relays: hasRedis,
      expiresAt: sql`now() + make_interval(secs => ${LEASE_SECONDS})`,
    };
    const [lease] = await this.db
      .insert(feedLeases)
      .values({ ...claimed, feed: this.feed, term: sql`extract(epoch from now()) * 1000` })
      .onConflictDoUpdate({
        target: feedLeases.feed,
        set: {
          ...claimed,
          term: sql`case when ${isHolder} then ${feedLeases.term}
            else greatest(${feedLeases.term} + 1, excluded.term) end`,
        },
        setWhere: or(
          isHolder,
          mayReplace ? lt(feedLeases.expiresAt, sql`now()`) : undefined,
          mayPreempt ? not(feedLeases.relays) : undefined,
        ),
      })
      .returning({ term: feedLeases.term });
    return lease?.term;
  }

  async release(): Promise<void> {
    await this.db
      .update(feedLeases)
      .set({ expiresAt: sql`now()` })
      .where(and(eq(feedLeases.feed, this.feed), eq(feedLeases.holder, this.server)));
  }
}
