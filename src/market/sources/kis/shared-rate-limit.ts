import type { Database } from "../../../platform/database/database.ts";

/**
 * Reserves the next free moment for a call, `intervalMs` after the last. Returns how long that is
 * from now.
 */
export type ReserveCallTime = (intervalMs: number) => Promise<number>;

/**
 * One rate limit for every server, worker and command that uses a KIS key. It is stored in
 * PostgreSQL, which they all have, so the limit also works without Redis.
 */
export function sharedRateLimit({ $client: pool }: Database, account: string): ReserveCallTime {
  return async (intervalMs) => {
    // `slot_ms` is the moment of the last reserved call. It is unrelated to the socket's slots.
    const { rows } = await pool.query<{ waitMs: number }>(
      `with now as (select extract(epoch from clock_timestamp())::float8 * 1000 as ms)
       insert into kis_pace as old (account, slot_ms) select $1, ms from now
       on conflict (account) do update
       -- A time far ahead can only mean that the clock was set back.
       set slot_ms = case when old.slot_ms > excluded.slot_ms + 60000 then excluded.slot_ms
         else greatest(old.slot_ms + $2, excluded.slot_ms) end
       returning slot_ms - (select ms from now) as "waitMs"`,
      [account, intervalMs],
    );
    return rows[0]?.waitMs ?? 0;
  };
}
