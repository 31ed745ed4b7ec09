import { and, desc, eq, gte, isNotNull, lt, lte, min, ne, not, sql } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import { newestFirst, type PageSource } from "../../platform/database/paging.ts";
import { inTransaction, transact } from "../../platform/database/transaction.ts";
import { type Day, isDay } from "../../platform/dates.ts";
import { toStorableJson } from "../../platform/json.ts";
import type { BarRow, Candidate, StockFacts } from "../bar-row.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { BarIntake } from "../history/bar-intake.ts";
import { LAST_DAY } from "../history/history.ts";
import { markStale } from "../history/refresh.ts";
import { keepSameDayShareCounts } from "../history/share-counts.ts";
import { AUTHORITY } from "../history/stored-bar.ts";
import { dailyBars } from "../history/tables.ts";
import { barValidator, reject } from "../history/validator.ts";
import { SHOWS_SIMULATED } from "../stocks/directory.ts";
import { recordAbsences, recordFacts } from "../stocks/facts.ts";
import { stocks } from "../stocks/tables.ts";
import type { MarketName, Source } from "../types.ts";
import type { Completeness } from "./completeness.ts";
import { barDifferences, fetchedBars, ingestionDays, rejectedBars } from "./tables.ts";

export type RejectedBar = typeof rejectedBars.$inferSelect;
export type BarDifference = typeof barDifferences.$inferSelect;

export interface StockOnDay {
  readonly code: string;
  readonly market: MarketName | null;
  /** The authority of its stored raw bar on that day, if it has one. */
  readonly authority: number | null;
}

/** A stock that has been in no list and had no bar for this long is treated as delisted. */
const UNSEEN_DAYS = 14;

/** The authority is a literal, because PostgreSQL cannot use the partial index with a parameter. */
const IS_PROVISIONAL = sql`${dailyBars.authority} = ${sql.raw(String(AUTHORITY.provisional))}
  and not ${dailyBars.adjusted} and ${dailyBars.source} <> 'SIMULATED'`;

/** Reads and writes the daily ingestion's tables, for either the real or the simulated market. */
export class IngestionStore {
  /** The last result of `hasRealStocks`, for synchronous callers. */
  hadRealStocks = false;

  constructor(
    private readonly db: Database,
    private readonly calendar: TradingCalendar,
    private readonly simulated: boolean,
  ) {}

  async hasRealStocks(): Promise<boolean> {
    const real = await this.db
      .select({ code: stocks.code })
      .from(stocks)
      .where(eq(stocks.simulated, false))
      .limit(1);
    this.hadRealStocks = real.length > 0;
    return this.hadRealStocks;
  }

  /**
   * Records that a run has begun for this day. Repairs go back no further than the first such day.
   */
  async recordDay(date: Day): Promise<void> {
    await this.db
      .insert(ingestionDays)
      .values({ simulated: this.simulated, date, listings: {} })
      .onConflictDoNothing();
  }

  async firstDay(): Promise<Day> {
    const [row] = await this.db
      .select({ date: min(ingestionDays.date) })
      .from(ingestionDays)
      .where(eq(ingestionDays.simulated, this.simulated));
    return row?.date ?? LAST_DAY;
  }

  /** The real stocks' bars up to a day that are not final, newest first. */
  provisionalBars(through: Day): Promise<{ code: string; date: Day; market: MarketName | null }[]> {
    return this.db
      .select({ code: dailyBars.code, date: dailyBars.date, market: stocks.market })
      .from(dailyBars)
      .innerJoin(stocks, eq(stocks.code, dailyBars.code))
      .where(and(IS_PROVISIONAL, lte(dailyBars.date, through)))
      .orderBy(desc(dailyBars.date));
  }

  async hasProvisionalBars(through: Day): Promise<boolean> {
    return (await this.db.$count(dailyBars, and(IS_PROVISIONAL, lte(dailyBars.date, through)))) > 0;
  }

  /** The stocks whose provisional bar was taken after the closing auction. */
  async closesTaken(date: Day): Promise<string[]> {
    const [row] = await this.db
      .select({ codes: ingestionDays.closesTaken })
      .from(ingestionDays)
      .where(this.#isDay(date));
    return row?.codes ?? [];
  }

  async recordCloses(date: Day, codes: readonly string[]): Promise<void> {
    const closesTaken = sql`array(select distinct unnest(${ingestionDays.closesTaken} || ${sql.param(codes)}::text[]))`;
    await this.db.update(ingestionDays).set({ closesTaken }).where(this.#isDay(date));
  }

  /** Deletes the staged provisional rows that are not closes. */
  async dropStagedIntradayRows(date: Day): Promise<void> {
    const isClose = sql`${fetchedBars.code} = any(${sql.param(await this.closesTaken(date))}::text[])`;
    await this.db
      .delete(fetchedBars)
      .where(and(this.#isStaged(date), eq(fetchedBars.final, false), not(isClose)));
  }

  /**
   * Deletes the bars that KIS gave during the session and that no close replaced, so that they are
   * not mistaken for closes.
   */
  async dropIntradayBars(date: Day): Promise<void> {
    await this.dropStagedIntradayRows(date);
    await this.db.$client.query(
      `with dropped as (
         delete from daily_bars
         where authority = ${AUTHORITY.provisional} and date = $1 and source = 'KIS'
           and code <> all($2)
         returning code, date
       ) ${markStale("select code, date from dropped")}`,
      [date, await this.closesTaken(date)],
    );
  }

  async listings(date: Day): Promise<Partial<Record<MarketName, string[]>>> {
    return (await this.db.select().from(ingestionDays).where(this.#isDay(date)))[0]?.listings ?? {};
  }

  recordListing(date: Day, market: MarketName, facts: readonly StockFacts[]): Promise<void> {
    const codes = facts.map(({ code }) => code);
    return transact(this.db, async (tx) => {
      await recordFacts(tx.$client, "KRX", facts);
      await recordAbsences(tx.$client, [market], codes, date);
      await tx
        .insert(ingestionDays)
        .values({ simulated: false, date, listings: { [market]: codes } })
        .onConflictDoUpdate({
          target: [ingestionDays.simulated, ingestionDays.date],
          set: { listings: sql`ingestion_days.listings || excluded.listings` },
        });
    });
  }

  recordNames(facts: readonly StockFacts[]): Promise<void> {
    return inTransaction(this.db, (client) => recordFacts(client, "KRX", facts));
  }

  /**
   * The shares listed on a day: by the exchange's own list where there is one, and otherwise by the
   * known listing and delisting days. ETFs and ETNs are not counted.
   */
  async listed(date: Day): Promise<StockOnDay[]> {
    const { rows } = await this.db.$client.query<StockOnDay>(
      `with official as (
         select market, jsonb_array_elements_text(codes) as code
         from ingestion_days, jsonb_each(listings) as list (market, codes)
         where simulated = $2 and date = $1
       ), listed as (
         select code, market from official
         union all
         select code, market from stocks
         where simulated = $2 and code not in (select code from official)
           and coalesce(market, '') not in (select market from official)
           and coalesce(kind, '') not in ('ETF', 'ETN', 'OTHER')
           and last_seen_on >= $1::date - ${UNSEEN_DAYS}
           and not coalesce(least(delisted_on, missing_since) between last_seen_on and $1, false)
           and coalesce(listed_on <= $1,
             exists (select from daily_bars bar where bar.code = stocks.code and bar.date <= $1))
       )
       select distinct on (code) code, market,
         (select authority from daily_bars bar
          where bar.code = listed.code and bar.date = $1 and not adjusted)
       from listed order by code`,
      [date, this.simulated],
    );
    return rows;
  }

  /** The codes that have a staged row: a final one if `final` is true, else a provisional one. */
  async staged(date: Day, final: boolean): Promise<string[]> {
    const rows = await this.db
      .select({ code: fetchedBars.code })
      .from(fetchedBars)
      .where(and(this.#isStaged(date), eq(fetchedBars.final, final)));
    return rows.map(({ code }) => code);
  }

  async hasStaged(date: Day): Promise<boolean> {
    return (await this.db.$count(fetchedBars, this.#isStaged(date))) > 0;
  }

  async stage(
    source: Source,
    final: boolean,
    rows: readonly { date: Day; bar: Candidate }[],
  ): Promise<void> {
    await this.db.$client.query(
      `insert into fetched_bars (date, code, source, final, bar)
       select date, coalesce(bar->>'code', ''), $2, $3, bar
       from jsonb_to_recordset($1) as given (date date, bar jsonb)`,
      [toStorableJson(rows), source, final],
    );
  }

  /** Moves the rows that fail into `rejected_bars`, and marks the others valid. */
  validate(date: Day): Promise<void> {
    return transact(this.db, async (tx) => {
      const rows = await tx
        .select()
        .from(fetchedBars)
        .where(and(this.#isStaged(date), eq(fetchedBars.valid, false)))
        .for("update");
      if (rows.length === 0) return;
      const validateBar = barValidator(this.calendar);
      const lastSeen = new Map<string, string>();
      const conflicting = new Set<string>();
      for (const { code, source, final, bar } of rows) {
        const [key, text] = [`${code} ${source} ${final}`, JSON.stringify(bar)];
        if ((lastSeen.get(key) ?? text) !== text && source === "KRX") conflicting.add(code);
        lastSeen.set(key, text);
      }
      const verdicts = rows.map((row) => {
        if (conflicting.has(row.code)) {
          return { row, verdict: reject("the source gave different rows for this stock") };
        }
        return {
          row,
          verdict:
            row.bar.date === date
              ? validateBar(row.bar)
              : reject(`the row is dated ${row.bar.date}, not ${date}`),
        };
      });
      const refused = verdicts.flatMap(({ row, verdict }) =>
        verdict.outcome === "accept" ? [] : { id: row.id, reason: verdict.reason },
      );
      await tx.$client.query(
        `with gone as (
           delete from fetched_bars using jsonb_to_recordset($1) as refused (id bigint, reason text)
           where fetched_bars.id = refused.id returning date, code, source, reason, bar
         )
         insert into rejected_bars (date, code, source, reason, bar)
         select * from gone
         except select date, code, source, reason, bar from rejected_bars where date = $2`,
        [toStorableJson(refused), date],
      );
      const ids = rows.map(({ id }) => id);
      await tx
        .update(fetchedBars)
        .set({ valid: true })
        .where(sql`${fetchedBars.id} = any(${sql.param(ids)})`);
    });
  }

  /**
   * Merges the valid rows into the stored bars, and records the values that a final bar changes.
   */
  async load(date: Day): Promise<{ changed: number; differences: number }> {
    const isValid = and(this.#isStaged(date), eq(fetchedBars.valid, true));
    const groups = await this.db
      .selectDistinct({ source: fetchedBars.source, final: fetchedBars.final })
      .from(fetchedBars)
      .where(isValid)
      .orderBy(fetchedBars.final, fetchedBars.source);
    const totals = { changed: 0, differences: 0 };
    for (const { source, final } of groups) {
      await transact(this.db, async (tx) => {
        const rows = await tx
          .delete(fetchedBars)
          .where(and(isValid, eq(fetchedBars.source, source), eq(fetchedBars.final, final)))
          .returning();
        const newest = new Map(
          rows.sort((a, b) => a.id - b.id).map(({ code, bar }) => [code, bar as BarRow]),
        );
        const authority = !final
          ? AUTHORITY.provisional
          : source === "KRX"
            ? AUTHORITY.krx
            : AUTHORITY.final;
        const intake = await BarIntake.open(tx.$client);
        await intake.add([...newest.values()]);
        if (source === "KIS" && final) await keepSameDayShareCounts(tx.$client, LAST_DAY);
        const noted = await tx.$client.query(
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
        totals.differences += noted.rowCount ?? 0;
        totals.changed += (
          await intake.merge({ source, basis: "RAW", authority, provisionalFrom: LAST_DAY })
        ).changed;
      });
    }
    return totals;
  }

  /**
   * Counts and records which of the day's listed stocks have a bar: a final one, if `final` is
   * asked for.
   */
  async check(date: Day, final: boolean): Promise<Completeness> {
    const listed = await this.listed(date);
    const least = final ? AUTHORITY.final : AUTHORITY.provisional;
    const missing = listed
      .filter(({ authority }) => (authority ?? -1) < least)
      .map(({ code }) => code);
    const result = { listed: listed.length, missing, checkedAt: new Date() };
    await this.db
      .insert(ingestionDays)
      .values({ simulated: this.simulated, date, listings: {}, ...result })
      .onConflictDoUpdate({ target: [ingestionDays.simulated, ingestionDays.date], set: result });
    return { date, ...result };
  }

  /** Newest first. */
  completeness(from: Day, to: Day): PageSource<Completeness, Day> {
    const { date, listed, missing, checkedAt, simulated } = ingestionDays;
    const matches = and(
      eq(simulated, SHOWS_SIMULATED),
      isNotNull(checkedAt),
      gte(date, from),
      lte(date, to),
    );
    return {
      keyOf: (day) => day.date,
      isKey: (key) => isDay(String(key)),
      fetch: async ({ limit, after }) =>
        (await this.db
          .select({ date, listed, missing, checkedAt })
          .from(ingestionDays)
          .where(and(matches, after ? lt(date, after) : undefined))
          .orderBy(desc(date))
          .limit(limit)) as Completeness[],
      count: () => this.db.$count(ingestionDays, matches),
    };
  }

  rejections(date: Day): PageSource<RejectedBar, number> {
    return newestFirst(this.db, rejectedBars, eq(rejectedBars.date, date));
  }

  differences(date: Day): PageSource<BarDifference, number> {
    return newestFirst(this.db, barDifferences, eq(barDifferences.date, date));
  }

  #isDay(date: Day): ReturnType<typeof and> {
    return and(eq(ingestionDays.simulated, this.simulated), eq(ingestionDays.date, date));
  }

  #isStaged(date: Day): ReturnType<typeof and> {
    return and(
      eq(fetchedBars.date, date),
      (this.simulated ? eq : ne)(fetchedBars.source, "SIMULATED"),
    );
  }
}
