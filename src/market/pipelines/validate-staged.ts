import { sql } from "drizzle-orm";
import type { Transaction } from "../../platform/database/transaction.ts";
import type { Day } from "../../platform/dates.ts";
import { toStorableJson } from "../../platform/json.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { barValidator, reject, type ValidationResult } from "../history/validator.ts";
import { fetchedBars } from "./tables.ts";

type StagedRow = typeof fetchedBars.$inferSelect;

/** Moves a day's invalid rows into `rejected_bars`, and marks the others valid. */
export async function validateStaged(
  tx: Transaction,
  date: Day,
  rows: readonly StagedRow[],
  calendar: TradingCalendar,
): Promise<void> {
  const validateBar = barValidator(calendar);
  const conflicting = conflictingCodes(rows);
  const validateRow = ({ code, bar }: StagedRow): ValidationResult => {
    if (conflicting.has(code)) return reject("the source gave different rows for this stock");
    if (bar.date !== date) return reject(`the row is dated ${bar.date}, not ${date}`);
    return validateBar(bar);
  };
  const rejected = rows.flatMap((row) => {
    const result = validateRow(row);
    return result.outcome === "accept" ? [] : { id: row.id, reason: result.reason };
  });
  await tx.$client.query(
    `with deleted as (
       delete from fetched_bars using jsonb_to_recordset($1) as rejected (id bigint, reason text)
       where fetched_bars.id = rejected.id returning date, code, source, reason, bar
     )
     insert into rejected_bars (date, code, source, reason, bar)
     select * from deleted
     except select date, code, source, reason, bar from rejected_bars where date = $2`,
    [toStorableJson(rejected), date],
  );
  const ids = rows.map(({ id }) => id);
  await tx
    .update(fetchedBars)
    .set({ valid: true })
    .where(sql`${fetchedBars.id} = any(${sql.param(ids)})`);
}

/** The stocks for which KRX gave two rows that differ. */
function conflictingCodes(rows: readonly StagedRow[]): Set<string> {
  const lastSeen = new Map<string, string>();
  const conflicting = new Set<string>();
  for (const { code, source, final, bar } of rows) {
    const [key, text] = [`${code} ${source} ${final}`, JSON.stringify(bar)];
    if ((lastSeen.get(key) ?? text) !== text && source === "KRX") conflicting.add(code);
    lastSeen.set(key, text);
  }
  return conflicting;
}
