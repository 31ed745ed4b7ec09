import type pg from "pg";
import type { DayNumber } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import type { MarketName } from "../types.ts";
import type { ExportRequest } from "./request.ts";

/** About 62,000 trading days: a good size for a Parquet row group, and about 10 MB in memory. */
const CALENDAR_DAYS_PER_BATCH = 92_000;
const MAX_LISTED_CODES = 10;

export interface PlannedStock {
  readonly code: string;
  readonly name: string | null;
  readonly market: MarketName | null;
  /** The days of its first and last bar in the exported range. */
  readonly first: DayNumber;
  readonly last: DayNumber;
  /** The day of its last bar before that range. */
  readonly before: DayNumber | null;
}

/** The stocks that have bars in the range, by code and in batches. Throws when there is none. */
export async function planBatches(
  client: pg.ClientBase,
  request: ExportRequest,
): Promise<PlannedStock[][]> {
  const { codes, from, to } = request;
  if (codes) await requireBars(client, codes);
  const { rows } = await client.query<PlannedStock>(
    `select code, name, market,
       first - date '1970-01-01' as first, last - date '1970-01-01' as last,
       (select max(date) from daily_bars
         where code = stocks.code and date < $2) - date '1970-01-01' as before
     from stocks cross join lateral (
       select min(date) as first, max(date) as last from daily_bars
       where code = stocks.code and date between $2 and $3
     ) as span
     -- As in lists and screens, the simulated stocks are left out once a real stock exists.
     where coalesce(code = any($1), simulated = (select bool_and(simulated) from stocks))
       and first is not null
     order by code collate "C"`,
    [codes ?? null, from, to],
  );
  if (rows.length === 0) {
    throw new PublicError("NOT_FOUND", "No bars are stored for those stocks and days.");
  }

  const batches: PlannedStock[][] = [];
  let days = CALENDAR_DAYS_PER_BATCH;
  for (const stock of rows) {
    if (days >= CALENDAR_DAYS_PER_BATCH) {
      batches.push([]);
      days = 0;
    }
    batches.at(-1)?.push(stock);
    days += maxRows([stock]);
  }
  return batches;
}

/** No stock has more than one row for each calendar day. */
export function maxRows(stocks: readonly PlannedStock[]): number {
  return stocks.reduce((sum, { first, last }) => sum + last - first + 1, 0);
}

/**
 * Throws for a code that has no bars. It is probably mistyped, and must not be left out silently.
 */
async function requireBars(client: pg.ClientBase, codes: readonly string[]): Promise<void> {
  const { rows } = await client.query<{ code: string }>(
    `select code from unnest($1::text[]) as wanted (code)
     where (select min(date) from daily_bars where code = wanted.code) is null`,
    [codes],
  );
  const missing = rows.map(({ code }) => code);
  if (missing.length > 0) {
    throw new PublicError("NOT_FOUND", `No bars are stored for ${listCodes(missing)}.`, {
      codes: missing,
    });
  }
}

export function listCodes(codes: readonly string[]): string {
  const unlisted = codes.length - MAX_LISTED_CODES;
  return (
    codes.slice(0, MAX_LISTED_CODES).join(", ") + (unlisted > 0 ? ` and ${unlisted} more` : "")
  );
}
