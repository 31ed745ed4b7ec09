import { and, eq, sql } from "drizzle-orm";
import type { Database } from "../../../platform/database/database.ts";
import { feedLeases } from "./tables.ts";

/** A killed leader is replaced after this, plus at most one renewal period. */
const LEASE_SECONDS = 4;

/**
 * The right to open the socket. It lives in PostgreSQL rather than Redis, so that with Redis down
 * there is still exactly one leader, and its own subscribers are still served.
 */
export class FeedLease {
  constructor(
    private readonly db: Database,
    private readonly feed: string,
    private readonly server: string,
  ) {}

  /**
   * Takes or renews the lease, and returns its term. Returns undefined if another server has it.
   *
   * @param mayReplace Whether to take an expired lease. False while the leader's heartbeat still
   * arrives through Redis.
   * @param mayPreempt Whether this server has had Redis for a while, and so may replace a leader
   * that has no Redis.
   */
  async claim(
    relays: boolean,
    mayReplace: boolean,
    mayPreempt: boolean,
  ): Promise<number | undefined> {
    const { rows } = await this.db.$client.query<{ term: string }>(
      `insert into feed_leases as old (feed, holder, term, relays, expires_at)
       values ($1, $2, (extract(epoch from now()) * 1000)::bigint, $3,
         now() + interval '${LEASE_SECONDS} seconds')
       on conflict (feed) do update
       set holder = $2, relays = $3, expires_at = excluded.expires_at,
         term = case when old.holder = $2 then old.term
           else greatest(old.term + 1, excluded.term) end
       where old.holder = $2 or (old.expires_at < now() and $4) or (not old.relays and $5)
       returning term`,
      [this.feed, this.server, relays, mayReplace, mayPreempt],
    );
    return rows[0] && Number(rows[0].term);
  }

  async release(): Promise<void> {
    await this.db
      .update(feedLeases)
      .set({ expiresAt: sql`now()` })
      .where(and(eq(feedLeases.feed, this.feed), eq(feedLeases.holder, this.server)));
  }
}
