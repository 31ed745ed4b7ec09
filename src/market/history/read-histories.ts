import { inArray } from "drizzle-orm";
import pg from "pg";
import { nextSlice, sliceIsOver } from "../../platform/async.ts";
import { copyOut, type RowReader } from "../../platform/database/copy.ts";
import { withDrizzle } from "../../platform/database/transaction.ts";
import { dayNumber, dayOf, firstOfMonth, mondayOf } from "../../platform/dates.ts";
import { BASES } from "../bar-row.ts";
import { MARKETS, SOURCES } from "../types.ts";
import {
  CHECKPOINT_VERSION,
  type Checkpoint,
  EARLIEST_DAY_NUMBER,
  type StockHistory,
} from "./derivation.ts";
import { AUTHORITY, type StoredBar } from "./stored-bar.ts";
import { adjustmentOverrides } from "./tables.ts";

/**
 * A stock whose derived data is outdated. If it is `aggregated`, only its metrics are left to do.
 */
export type StaleStock = Pick<StockHistory, "code" | "simulated" | "changedFrom" | "aggregated">;

const sqlArray = (values: readonly string[], type = "text"): string =>
  `${pg.escapeLiteral(`{${values.join(",")}}`)}::${type}[]`;

/**
 * Reads the bars and overrides that `deriveStockData` needs for each stock. With `resume`, reading
 * starts at the stock's checkpoint (its saved indicator state), if that is early enough.
 */
export async function readHistories(
  client: pg.ClientBase,
  stocks: readonly StaleStock[],
  { resume = false } = {},
): Promise<StockHistory[]> {
  const codes = stocks.map(({ code }) => code);
  const checkpoints = resume ? await readCheckpoints(client, stocks) : [];
  // An override is a user's correction of an event's adjustment factor.
  const overrides = await withDrizzle(client)
    .select()
    .from(adjustmentOverrides)
    .where(inArray(adjustmentOverrides.code, codes))
    .orderBy(adjustmentOverrides.date);
  const starts = stocks.map((_, index) =>
    dayOf(checkpoints[index]?.lastDay ?? EARLIEST_DAY_NUMBER),
  );
  // Text columns are sent as 1-based positions in a list, so that no row allocates a string.
  const rows = await copyOut(
    client,
    `select stock.position::int, bar.*
     from unnest(${sqlArray(codes)}, ${sqlArray(starts, "date")})
     with ordinality as stock (code, start, position)
     cross join lateral (
       select date, open, high, low, close, volume::float8, volume_rounded::int, change,
         change_percent, traded_value::float8,
         coalesce(market_cap, case when not adjusted then round(close * listed_shares) end)::float8,
         array_position(${sqlArray(MARKETS)}, market), array_position(${sqlArray(BASES)}, basis),
         coalesce(adjusted_through, date), array_position(${sqlArray(SOURCES)}, source),
           authority::int
       from daily_bars where code = stock.code and date >= stock.start order by date, adjusted
     ) as bar`,
  );
  const bars = stocks.map((): StoredBar[] => []);
  while (rows.nextRow()) {
    const stockBars = bars[(rows.integer() as number) - 1] as StoredBar[];
    if (stockBars.length === 0 && sliceIsOver()) await nextSlice();
    const bar = readBar(rows);
    const last = stockBars.at(-1);
    if (last?.day === bar.day) {
      last.adjustedBar = bar;
    } else {
      stockBars.push(bar);
    }
  }
  return stocks.map((stock, index) => ({
    ...stock,
    checkpoint: checkpoints[index],
    bars: bars[index] as StoredBar[],
    overrides: overrides
      .filter(({ code }) => code === stock.code)
      .map(({ date, factor }) => ({ day: dayNumber(date), factor })),
  }));
}

function readBar(rows: RowReader): StoredBar {
  return {
    day: rows.date() as number,
    open: rows.double(),
    high: rows.double(),
    low: rows.double(),
    close: rows.double() as number,
    volume: rows.double() as number,
    volumeRounded: rows.integer() === 1,
    change: rows.double(),
    changePercent: rows.double(),
    tradedValue: rows.double(),
    marketCap: rows.double(),
    market: MARKETS[(rows.integer() ?? 0) - 1] ?? null,
    basis: BASES[(rows.integer() as number) - 1] as StoredBar["basis"],
    // The prices are adjusted for all events up to this day.
    unitDay: rows.date() as number,
    source: SOURCES[(rows.integer() as number) - 1] as StoredBar["source"],
    final: rows.integer() !== AUTHORITY.provisional,
    adjustedBar: undefined,
  };
}

/** A checkpoint is usable if the week and the month of the first change both begin after it. */
async function readCheckpoints(
  client: pg.ClientBase,
  stocks: readonly StaleStock[],
): Promise<(Checkpoint | undefined)[]> {
  const latest = stocks.map(({ changedFrom }) =>
    dayOf(Math.min(mondayOf(changedFrom), firstOfMonth(changedFrom))),
  );
  const rows = await copyOut(
    client,
    `select position::int, last_date, resume_date, mixed::int, state
     from unnest(${sqlArray(stocks.map(({ code }) => code))}, ${sqlArray(latest, "date")})
     with ordinality as stock (code, latest, position)
     join indicator_checkpoints using (code)
       where resume_date <= latest and version = ${CHECKPOINT_VERSION}`,
  );
  const checkpoints: (Checkpoint | undefined)[] = [];
  while (rows.nextRow()) {
    checkpoints[(rows.integer() as number) - 1] = {
      lastDay: rows.date() as number,
      resumeDay: rows.date() as number,
      includesAdjustedBars: rows.integer() === 1,
      // The bytes are copied, because a `Float64Array` must be aligned to eight bytes.
      state: new Float64Array(new Uint8Array(rows.bytes() as Buffer).buffer),
    };
  }
  return checkpoints;
}
