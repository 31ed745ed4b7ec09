import { inArray, sql } from "drizzle-orm";
import { LRUCache } from "lru-cache";
import type { Database } from "../../platform/database/database.ts";
import { inTransaction } from "../../platform/database/transaction.ts";
import { addDays, type Day, MINUTE_MS, seoulDay } from "../../platform/dates.ts";
import { toError } from "../../platform/errors.ts";
import type { Logger } from "../../platform/logging/log.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { MarketSource } from "../sources/source.ts";
import { BarIntake } from "./bar-intake.ts";
import type { BarRow } from "./bar-row.ts";
import { AUTHORITY } from "./stored-bar.ts";
import { historyCoverage } from "./tables.ts";
import { barValidator } from "./validator.ts";

/** KIS has nothing older. */
export const EARLIEST_DAY: Day = "1980-01-01";
/** Missing days closer than this fit in one call. */
const DAYS_PER_CALL = 140;

interface Range {
  readonly from: Day;
  to: Day;
}

/**
 * Fetches from the source the raw bars that are not stored, once. It always reaches up to the present,
 * because adjusting an old bar takes every event since.
 */
export class Backfill {
  readonly #running = new Map<string, Promise<unknown>>();
  /** Stocks whose bar for today was fetched a moment ago. */
  readonly #current = new LRUCache<string, true>({ max: 10_000, ttl: MINUTE_MS });

  constructor(
    private readonly db: Database,
    private readonly source: MarketSource,
    private readonly calendar: TradingCalendar,
    private readonly log: Logger,
  ) {}

  /** Returns, for each stock that could not be completed, why. */
  async ensure(allCodes: readonly string[], from: Day): Promise<Map<string, Error>> {
    const codes = allCodes.filter((code) => this.source.hasHistory(code));
    const failures = new Map<string, Error>();
    if (codes.length === 0) return failures;
    const earlier = codes.flatMap((code) => this.#running.get(code) ?? []);
    const run = Promise.allSettled(earlier).then(() =>
      this.#fill(codes, from < EARLIEST_DAY ? EARLIEST_DAY : from, failures),
    );
    for (const code of codes) this.#running.set(code, run);
    try {
      await run;
    } finally {
      for (const code of codes) if (this.#running.get(code) === run) this.#running.delete(code);
    }
    return failures;
  }

  async #fill(codes: readonly string[], from: Day, failures: Map<string, Error>): Promise<void> {
    const today = seoulDay(Date.now());
    const through = this.calendar.previousOpenDay(today);
    const tradesToday = this.source.name !== "SIMULATED" && this.calendar.tradingDayAt(Date.now()) === today;
    const rows = await this.db.select().from(historyCoverage).where(inArray(historyCoverage.code, codes));
    const coverage = new Map(rows.map((row) => [row.code, row]));
    const wanted = codes.flatMap((code) => {
      const covered = coverage.get(code) ?? { from: addDays(through, 1), through };
      const ranges = [
        { from, to: addDays(covered.from, -1) },
        { from: addDays(covered.through, 1), to: through },
        ...(tradesToday && !this.#current.has(code) ? [{ from: today, to: today }] : []),
      ].filter((range) => range.from <= range.to);
      return ranges.length > 0 ? { code, ranges, from: from < covered.from ? from : covered.from } : [];
    });
    if (wanted.length === 0) return;

    const stored = await this.#storedDays(wanted);
    const fetched = await Promise.all(
      wanted.map(async (stock) => {
        try {
          const bars: BarRow[] = [];
          for (const range of this.#missing(stock.ranges, stored.get(stock.code))) {
            bars.push(...((await this.source.dailyBars(stock.code, range, "interactive")) ?? []));
          }
          return [{ ...stock, bars: this.#valid(bars) }];
        } catch (error) {
          failures.set(stock.code, toError(error));
          return [];
        }
      }),
    );
    const done = fetched.flat();
    if (done.length === 0) return;
    await inTransaction(this.db, async (client) => {
      const intake = await BarIntake.open(client);
      await intake.add(done.flatMap(({ bars }) => bars));
      await intake.merge({
        source: this.source.name,
        basis: "RAW",
        authority: AUTHORITY.final,
        provisionalFrom: today,
      });
      await client.query(
        `insert into history_coverage as old (code, from_date, through_date) select *, $3 from unnest($1::text[], $2::date[])
         on conflict (code) do update
         set from_date = least(old.from_date, excluded.from_date), through_date = greatest(old.through_date, excluded.through_date)`,
        [done.map(({ code }) => code), done.map((stock) => stock.from), through],
      );
    });
    for (const { code, ranges } of done) if (ranges.at(-1)?.to === today) this.#current.set(code, true);
  }

  #valid(bars: readonly BarRow[]): BarRow[] {
    const judge = barValidator(this.calendar);
    return bars.flatMap((bar) => {
      const verdict = judge(bar);
      if (verdict.outcome === "reject")
        this.log.warn({ code: bar.code, date: bar.date }, `A bar was rejected: ${verdict.reason}`);
      return verdict.outcome === "accept" ? verdict.bar : [];
    });
  }

  async #storedDays(
    stocks: readonly { code: string; ranges: readonly Range[] }[],
  ): Promise<Map<string, Set<Day>>> {
    const wanted = stocks.flatMap(({ code, ranges }) =>
      ranges.map(({ from, to }) => ({ code, first: from, last: to })),
    );
    const { rows } = await this.db.execute<{ code: string; days: Day[] }>(sql`
      select code, array_agg(to_char(date, 'YYYY-MM-DD')) as days
      from jsonb_to_recordset(${JSON.stringify(wanted)}) as wanted (code text, first date, last date) join daily_bars using (code)
      where date between first and last and not adjusted and authority > ${AUTHORITY.provisional} group by code`);
    return new Map(rows.map(({ code, days }) => [code, new Set(days)]));
  }

  /** The parts of the ranges that have open days without a stored bar, near ones joined. */
  #missing(ranges: readonly Range[], stored: ReadonlySet<Day> | undefined): Range[] {
    const missing: Range[] = [];
    const add = (from: Day, to: Day): void => {
      const last = missing.at(-1);
      if (last && from <= addDays(last.to, DAYS_PER_CALL)) last.to = to;
      else missing.push({ from, to });
    };
    for (const { from, to } of ranges) {
      if (!stored) add(from, to);
      else
        for (let day = from; day <= to; day = addDays(day, 1))
          if (!stored.has(day) && this.calendar.isOpen(day)) add(day, day);
    }
    return missing;
  }
}
