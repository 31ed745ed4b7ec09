import { inArray } from "drizzle-orm";
import type pg from "pg";
import { mapInSlices } from "../../platform/async.ts";
import { withDrizzle } from "../../platform/database/transaction.ts";
import { type DayNumber, dayNumber } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { NO_ADJUSTMENT } from "../indicators/calculation.ts";
import { type DerivedStockData, deriveStockData, EARLIEST_DAY_NUMBER } from "./derivation.ts";
import { readHistories } from "./read-histories.ts";
import type { StoredBar } from "./stored-bar.ts";
import { adjustmentEvents, barAdjustments } from "./tables.ts";

/**
 * An adjustment event (such as a split) or a bar's adjustment factors, as text that can be
 * compared.
 */
interface Entry {
  readonly day: DayNumber;
  readonly text: string;
}

/**
 * Calculates these stocks' events and adjustments again from their bars, without writing them. For
 * each stock whose stored ones differ, returns the first day on which they do.
 */
export async function findOutdated(
  client: pg.ClientBase,
  calendar: TradingCalendar,
  codes: readonly string[],
): Promise<Map<string, DayNumber>> {
  const stocks = codes.map((code) => ({
    code,
    simulated: false,
    aggregated: false,
    changedFrom: EARLIEST_DAY_NUMBER,
  }));
  const histories = await readHistories(client, stocks);
  const stored = await readEntries(client, codes);
  const outdated = new Map<string, DayNumber>();
  await mapInSlices(histories, (history) => {
    const derived = deriveStockData(history, calendar) as DerivedStockData;
    const day = Math.min(
      firstDifference(stored.get(history.code) ?? [], entriesOf(derived)),
      // The first day on which the calculated base price differs from the source's.
      derived.firstCorrectedDay ?? Number.POSITIVE_INFINITY,
    );
    if (Number.isFinite(day)) outdated.set(history.code, day);
  });
  return outdated;
}

function entryOf(day: DayNumber, ...values: unknown[]): Entry {
  return { day, text: [day, ...values].join() };
}

async function readEntries(
  client: pg.ClientBase,
  codes: readonly string[],
): Promise<Map<string, Entry[]>> {
  const tx = withDrizzle(client);
  const adjustments = await tx
    .select()
    .from(barAdjustments)
    .where(inArray(barAdjustments.code, codes));
  const events = await tx
    .select()
    .from(adjustmentEvents)
    .where(inArray(adjustmentEvents.code, codes));
  const entries = new Map(codes.map((code): [string, Entry[]] => [code, []]));
  for (const { code, date, price, volume, resetsIndicators } of adjustments) {
    entries.get(code)?.push(entryOf(dayNumber(date), price, volume, resetsIndicators));
  }
  for (const { code, date, status, factor } of events) {
    entries.get(code)?.push(entryOf(dayNumber(date), status, factor));
  }
  return entries;
}

function entriesOf({ bars, adjustments, events }: DerivedStockData): Entry[] {
  const entries = events.map(({ day, status, factor }) => entryOf(day, status, factor));
  for (const [index, adjustment] of adjustments.entries()) {
    if (adjustment !== NO_ADJUSTMENT) {
      entries.push(
        entryOf(
          (bars[index] as StoredBar).day,
          adjustment.price,
          adjustment.volume,
          adjustment.resetsIndicators,
        ),
      );
    }
  }
  return entries;
}

/** Infinity when both lists have the same entries. */
function firstDifference(stored: readonly Entry[], derived: readonly Entry[]): DayNumber {
  const onlyIn = (entries: readonly Entry[], others: readonly Entry[]): DayNumber[] => {
    const texts = new Set(others.map(({ text }) => text));
    return entries.filter(({ text }) => !texts.has(text)).map(({ day }) => day);
  };
  return Math.min(...onlyIn(stored, derived), ...onlyIn(derived, stored));
}
