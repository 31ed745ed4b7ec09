import { and, asc, between, desc, eq, getTableColumns, sql } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import type { IndexBar, IndexCode } from "../index-types.ts";
import { simulatedIndexBars } from "../sources/simulated/indices.ts";
import type { BarRange } from "../sources/source.ts";
import { indexBars } from "./tables.ts";

const IS_FINAL = sql<boolean>`${indexBars.authority} > ${AUTHORITY.provisional}`;
const { code: _, authority: __, ...STORED_COLUMNS } = getTableColumns(indexBars);
const BAR_COLUMNS = { ...STORED_COLUMNS, final: IS_FINAL };

export interface IndexBarRequest extends BarRange {
  readonly code: IndexCode;
  /** True for the simulated market's index. The two kinds of bars are never mixed. */
  readonly simulated: boolean;
  /** At most this many bars: the oldest ones, or the newest if `fromEnd` is true. */
  readonly limit?: number;
  readonly fromEnd?: boolean;
}

/** Reads an index's daily bars, oldest first. A day without a stored bar is left out. */
export async function readIndexBars(
  db: Pick<Database, "select">,
  { code, from, to, simulated, limit = Number.MAX_SAFE_INTEGER, fromEnd }: IndexBarRequest,
): Promise<IndexBar[]> {
  if (simulated) {
    const bars = await simulatedIndexBars(code, { from, to }, Date.now());
    return fromEnd ? bars.slice(-limit) : bars.slice(0, limit);
  }
  const bars = await db
    .select(BAR_COLUMNS)
    .from(indexBars)
    .where(and(eq(indexBars.code, code), between(indexBars.date, from, to)))
    .orderBy(fromEnd ? desc(indexBars.date) : asc(indexBars.date))
    .limit(limit);
  return fromEnd ? bars.reverse() : bars;
}

/** The authority (how far it is trusted) of each stored bar in a range, by its day. */
export async function readIndexAuthorities(
  db: Pick<Database, "select">,
  code: IndexCode,
  { from, to }: BarRange,
): Promise<Map<Day, number>> {
  const rows = await db
    .select({ date: indexBars.date, authority: indexBars.authority })
    .from(indexBars)
    .where(and(eq(indexBars.code, code), between(indexBars.date, from, to)));
  return new Map(rows.map(({ date, authority }) => [date, authority]));
}
