import type pg from "pg";
import type { Day } from "../../platform/dates.ts";
import { AUTHORITY } from "./stored-bar.ts";

/** A provisional bar's share count may come from KIS's stock list, which rounds to thousands. */
const ROUNDING_SHARES = 1000;

/**
 * KIS's chart gives the share count at the time of the request, which may be the next morning. If a
 * day's provisional bar has a different count, this copies that count into `incoming_bars`.
 *
 * @param before The first day whose incoming bars are not final.
 */
export async function keepSameDayShareCounts(client: pg.ClientBase, before: Day): Promise<void> {
  await client.query(
    `update incoming_bars new set listed_shares = old.listed_shares
     from daily_bars old
     where old.authority = ${AUTHORITY.provisional} and old.source = 'KIS'
       and (old.code, old.date) = (new.code, new.date) and not old.adjusted
       and old.date < $1 and old.listed_shares is not null
       and (new.listed_shares is null
         or abs(new.listed_shares - old.listed_shares) >= ${ROUNDING_SHARES})`,
    [before],
  );
}
