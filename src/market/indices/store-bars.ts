import { sql } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import { chunks } from "../../platform/lists.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import type { IndexBar, IndexCode } from "../index-types.ts";
import { indexBars } from "./tables.ts";

/**
 * An SQL statement can have at most 65,535 parameters, and building a large one would delay live
 * ticks.
 */
const BARS_PER_STATEMENT = 500;
const OPTIONAL_COLUMNS = ["open", "high", "low", "volume", "tradedValue"] as const;

/**
 * Stores valid bars of one index, with at most one for each day. A bar replaces a stored one unless
 * that has a higher authority (is more trusted). Returns how many bars are new or changed.
 *
 * @param isCorrection Whether the user asked for these bars to replace any others.
 */
export async function storeIndexBars(
  db: Pick<Database, "insert">,
  code: IndexCode,
  bars: readonly IndexBar[],
  isCorrection = false,
): Promise<number> {
  // Every writer locks rows in date order, so that two of them cannot deadlock.
  const sorted = bars.toSorted((a, b) => a.date.localeCompare(b.date));
  // With the same close, a bar does not erase the columns that it lacks. Between KIS and files it
  // only fills in empty columns, because KIS's rounded volume must not replace an exact one.
  const optionalValues = OPTIONAL_COLUMNS.map((name) => {
    const incoming = sql`excluded.${sql.identifier(indexBars[name].name)}`;
    const value = sql`case when excluded.close <> ${indexBars.close} then ${incoming}
      when excluded.authority = ${AUTHORITY.final} and ${indexBars.authority} = ${AUTHORITY.final}
        then coalesce(${indexBars[name]}, ${incoming})
      else coalesce(${incoming}, ${indexBars[name]}) end`;
    return { name, value };
  });
  const oldValues = OPTIONAL_COLUMNS.map((name) => indexBars[name]);
  const newValues = optionalValues.map(({ value }) => value);
  let changed = 0;
  for (const batch of chunks(sorted, BARS_PER_STATEMENT)) {
    const rows = batch.map((bar) => ({
      ...bar,
      code,
      authority: isCorrection && bar.final ? AUTHORITY.correction : authorityOf(bar),
    }));
    const { rowCount } = await db
      .insert(indexBars)
      .values(rows)
      .onConflictDoUpdate({
        target: [indexBars.code, indexBars.date],
        set: {
          ...Object.fromEntries(optionalValues.map(({ name, value }) => [name, value])),
          close: sql`excluded.close`,
          source: sql`excluded.source`,
          authority: sql`excluded.authority`,
        },
        setWhere: sql`excluded.authority > ${indexBars.authority}
          or (excluded.authority = ${indexBars.authority}
            and (excluded.close <> ${indexBars.close} or ${oldValues} is distinct from ${newValues}))`,
      });
    changed += rowCount ?? 0;
  }
  return changed;
}

function authorityOf({ source, final }: IndexBar): number {
  if (!final) return AUTHORITY.provisional;
  return source === "KRX" ? AUTHORITY.krx : AUTHORITY.final;
}
