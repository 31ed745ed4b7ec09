import type { Transaction } from "../../platform/database/transaction.ts";
import type { BarRow } from "../bar-row.ts";
import { BarIntake } from "../history/bar-intake.ts";
import { LAST_DAY } from "../history/history.ts";
import { keepSameDayShareCounts } from "../history/share-counts.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import type { Source } from "../types.ts";

export interface MergeCounts {
  /** Bars that are new or changed. */
  readonly changed: number;
  /** Values that differ from those stored before. */
  readonly differences: number;
}

/**
 * Merges one source's staged (fetched and validated) bars into the stored ones, and records the
 * values that a final bar changes.
 */
export async function mergeStaged(
  tx: Transaction,
  bars: BarRow[],
  source: Source,
  final: boolean,
): Promise<MergeCounts> {
  // A bar's authority is how far it is trusted.
  const finalAuthority = source === "KRX" ? AUTHORITY.krx : AUTHORITY.final;
  const authority = final ? finalAuthority : AUTHORITY.provisional;
  const intake = await BarIntake.open(tx.$client);
  await intake.add(bars);
  if (source === "KIS" && final) await keepSameDayShareCounts(tx.$client, LAST_DAY);
  const differences = await tx.$client.query(
    `insert into bar_differences (date, code, field, before, after, before_source, after_source)
     select new.date, new.code, field, before, after, old.source, $1
     from incoming_bars new
     cross join lateral (
       select * from daily_bars
       where code = new.code and date = new.date and not adjusted offset 0
     ) as old
     cross join lateral (values
       ('open', old.open, new.open), ('high', old.high, new.high), ('low', old.low, new.low),
       ('close', old.close, new.close), ('volume', old.volume, new.volume)
     ) as compared (field, before, after)
     where (old.authority < $2 or (old.authority = $2 and $2 = ${AUTHORITY.krx}))
       and before is distinct from after`,
    [source, authority],
  );
  const { changed } = await intake.merge({
    source,
    basis: "RAW",
    authority,
    // `LAST_DAY` is in the far future, so no bar is made provisional because of its date.
    provisionalFrom: LAST_DAY,
  });
  return { changed, differences: differences.rowCount ?? 0 };
}
