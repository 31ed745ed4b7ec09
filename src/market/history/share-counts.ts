import type pg from "pg";
import type { Day } from "../../platform/dates.ts";
import { AUTHORITY } from "./stored-bar.ts";

/** A provisional bar's count may come from KIS's stock list, which has whole thousands. */
const ROUNDING_SHARES = 1000;

/**
 * KIS's chart has the share count of the moment that it is read, which may be the next morning's. Where a
 * provisional bar shows that its own day had another count, this puts that one into `incoming_bars`.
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
       and (new.listed_shares is null or abs(new.listed_shares - old.listed_shares) >= ${ROUNDING_SHARES})`,
    [before],
  );
}
