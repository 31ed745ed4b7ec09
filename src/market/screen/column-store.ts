import pg from "pg";
import type { Database } from "../../platform/database/database.ts";
import type { Day } from "../../platform/dates.ts";
import { chunks, unique } from "../../platform/lists.ts";
import { type EncodedColumns, encodeColumnSql, toNativeOrder } from "./column-format.ts";
import { copyRows } from "./copy-rows.ts";
import { DAY_VERSION, type StoredDay } from "./screen-day.ts";

/** Some columns of either the real or the simulated stocks. */
export interface ColumnSet {
  readonly simulated: boolean;
  readonly names: readonly string[];
}

interface Column extends StoredDay {
  readonly name: string;
  readonly data: Buffer;
}

/**
 * Cached columns of real stocks whose versions have not been checked yet. A day's version changes
 * whenever its metrics are written, and a cached column is current only if it has that version.
 */
export type Prefetched = readonly Column[];

/** Keeps each statement far below the statement timeout, even with every column and a cold disk. */
const DAYS_PER_STATEMENT = 10;

/**
 * Reads a day's metrics as columns, each with one metric of all stocks. `metric_columns` is a cache
 * of them, which is many times faster to read than the day's rows. A day whose columns are not all
 * cached is read from its rows.
 */
export class ColumnStore {
  /** Called when a read did not find these columns in the cache. */
  onMiss: ((set: ColumnSet) => void) | undefined;

  constructor(private readonly db: Database) {}

  /**
   * Lets a screen fetch its columns while it looks up the days' versions. Pass the result to
   * `read`.
   */
  prefetch(names: readonly string[], dates: readonly Day[]): Promise<Prefetched> {
    return this.#readAnyVersion({ simulated: false, names }, dates);
  }

  /** Returns each day's columns. A day whose bars were all deleted meanwhile is omitted. */
  async read(
    set: ColumnSet,
    days: readonly StoredDay[],
    prefetched: Prefetched = [],
  ): Promise<Map<Day, EncodedColumns>> {
    const usable = currentCompleteDays(set, days, set.simulated ? [] : prefetched);
    if (usable.size === days.length) return usable;
    const columns = await this.#readCached(set, days);
    const missing = days.map(({ date }) => date).filter((date) => !columns.has(date));
    if (missing.length === 0) return columns;
    const built = await this.#readColumns(`(${buildSql(set, missing)}) as built`);
    this.onMiss?.(set);
    return new Map([...columns, ...groupByDay(built)]);
  }

  /** Like `read`, but caches what is missing. It is for a caller that reads many days. */
  async readAndCache(
    set: ColumnSet,
    days: readonly StoredDay[],
  ): Promise<Map<Day, EncodedColumns>> {
    const columns = await this.#readCached(set, days);
    const missing = days.filter(({ date }) => !columns.has(date));
    if (missing.length === 0) return columns;
    // The cache is optional. If it cannot be written, `read` uses the rows and reports the miss.
    await this.fill(set, { days: missing.map(({ date }) => date) }).catch(() => {});
    return new Map([...columns, ...(await this.read(set, missing))]);
  }

  /** Caches the columns that are missing or outdated, newest day first. By default, of all days. */
  async fill(
    { simulated, names }: ColumnSet,
    { days, signal }: { readonly days?: readonly Day[]; readonly signal?: AbortSignal } = {},
  ): Promise<void> {
    const { rows } = await this.db.$client.query<{ date: Day; names: string[] }>(
      `select date::text, array_agg(name) as names
       from metric_days day cross join unnest($2::text[]) as wanted (name)
       where simulated = $1 and stocks > 0 and ($3::date[] is null or date = any($3))
         and not exists (select from metric_columns stored
           where (stored.simulated, stored.date, stored.name, stored.version)
             = (day.simulated, day.date, wanted.name, ${DAY_VERSION}))
       group by day.date order by day.date desc`,
      [simulated, names, days ?? null],
    );
    for (const batch of chunks(rows, DAYS_PER_STATEMENT)) {
      signal?.throwIfAborted();
      const missing = { simulated, names: unique(batch.flatMap((day) => day.names)) };
      const dates = batch.map(({ date }) => date);
      // Every writer inserts in the same order, so that two of them cannot deadlock.
      await this.db.$client.query(
        `insert into metric_columns as old (simulated, date, name, version, data)
         ${buildSql(missing, dates)} order by date, name
         on conflict (simulated, date, name) do update
           set version = excluded.version, data = excluded.data
           where old.version <> excluded.version`,
      );
    }
  }

  /** The columns that are cached for the newest cached day. They are the ones that people use. */
  async namesInUse(simulated: boolean): Promise<string[]> {
    const { rows } = await this.db.$client.query<{ name: string }>(
      `select name from metric_columns
       where simulated = $1 and date = (select max(date) from metric_columns where simulated = $1)`,
      [simulated],
    );
    return rows.map(({ name }) => name);
  }

  async #readCached(set: ColumnSet, days: readonly StoredDay[]): Promise<Map<Day, EncodedColumns>> {
    const dates = days.map(({ date }) => date);
    return currentCompleteDays(set, days, await this.#readAnyVersion(set, dates));
  }

  async #readAnyVersion(set: ColumnSet, dates: readonly Day[]): Promise<Column[]> {
    if (dates.length === 0) return [];
    return this.#readColumns(
      `metric_columns where simulated = ${set.simulated}
         and date = any(${arraySql(dates)}::date[]) and name = any(${arraySql(set.names)}::text[])`,
    );
  }

  async #readColumns(source: string): Promise<Column[]> {
    const rows = await copyRows(this.db, `select date::text, name, version, data from ${source}`);
    return rows.map(([date, name, version, data]) => ({
      date: String(date),
      name: String(name),
      version: String(version),
      data: data as Buffer,
    }));
  }
}

/** Omits the days that lack a current version of any of the set's columns. */
function currentCompleteDays(
  set: ColumnSet,
  days: readonly StoredDay[],
  stored: readonly Column[],
): Map<Day, EncodedColumns> {
  const versions = new Map(days.map(({ date, version }) => [date, version]));
  const current = groupByDay(stored.filter(({ date, version }) => version === versions.get(date)));
  return new Map([...current].filter(([, columns]) => columns.size === set.names.length));
}

function groupByDay(columns: readonly Column[]): Map<Day, EncodedColumns> {
  const days = new Map<Day, Map<string, Buffer>>();
  for (const { date, name, data } of columns) {
    days.set(date, (days.get(date) ?? new Map()).set(name, toNativeOrder(name, data)));
  }
  return days;
}

/** Selects rows for `metric_columns`. One statement sees a day's version and its rows together. */
function buildSql(set: ColumnSet, days: readonly Day[]): string {
  const identifiers = set.names.map(pg.escapeIdentifier);
  const aggregates = set.names.map((name, index) => `${encodeColumnSql(name)} as c${index}`);
  const pairs = set.names.map((name, index) => `(${pg.escapeLiteral(name)}, c${index})`);
  return `select day.simulated, day.date, name, ${DAY_VERSION} as version, data
    from metric_days day
    cross join lateral (
      select ${aggregates} from (
        select ${identifiers} from daily_metrics
        where date = day.date and (code in (select code from stocks where simulated)) = day.simulated
        order by code collate "C"
      ) as sorted
    ) as encoded
    cross join lateral (values ${pairs}) as pair (name, data)
    where day.simulated = ${set.simulated} and day.stocks > 0
      and day.date = any(${arraySql(days)}::date[])`;
}

/** COPY takes no parameters, so lists are written into the statement. */
function arraySql(items: readonly string[]): string {
  return pg.escapeLiteral(`{${items}}`);
}
