import pg from "pg";
import { copyOut } from "../../platform/database/copy.ts";
import type { Database } from "../../platform/database/database.ts";
import { type Day, dayOf } from "../../platform/dates.ts";
import { chunks, unique } from "../../platform/lists.ts";
import { type EncodedColumns, encodeColumnSql } from "./column-format.ts";
import { withClient } from "./with-client.ts";

/** Some columns of either the real or the simulated stocks. */
export interface ColumnSet {
  readonly simulated: boolean;
  readonly names: readonly string[];
}

/** Keeps each statement far below the statement timeout, even with every column and a cold disk. */
const DAYS_PER_STATEMENT = 10;

/**
 * The version of a day is the id of the transaction that last wrote its row of `metric_days`. Every
 * change to the day's `daily_metrics` writes that row in the same transaction, whichever process or
 * release makes it. So a stored column is current exactly when it has this version, and a writer
 * needs to know nothing about the columns.
 */
const DAY_VERSION = "day.xmin::text";
const IS_CURRENT = `stored.simulated = day.simulated and stored.date = day.date
  and stored.version = ${DAY_VERSION}`;

/**
 * Reads a day's metrics as columns. `metric_columns` is a cache of them, which is many times faster
 * to read than the day's rows. A day whose columns are not all cached is read from its rows.
 */
export class ColumnStore {
  /** Called when a read did not find these columns in the cache. */
  onMiss: ((set: ColumnSet) => void) | undefined;

  constructor(private readonly db: Database) {}

  /** Each of `days` must have bars. One that has lost them meanwhile is left out. */
  async read(set: ColumnSet, days: readonly Day[]): Promise<Map<Day, EncodedColumns>> {
    const columns = await this.#readCached(set, days);
    const missing = days.filter((day) => !columns.has(day));
    if (missing.length === 0) return columns;
    const built = await this.#copy(
      `select date, name, data from (${buildSql(set, missing)}) built`,
    );
    this.onMiss?.(set);
    return new Map([...columns, ...built]);
  }

  /** Like `read`, but caches what is missing. It is for a caller that reads many days. */
  async readAndCache(set: ColumnSet, days: readonly Day[]): Promise<Map<Day, EncodedColumns>> {
    const columns = await this.#readCached(set, days);
    const missing = days.filter((day) => !columns.has(day));
    if (missing.length === 0) return columns;
    // The cache is optional. If it cannot be written, `read` uses the rows and reports the miss.
    await this.fill(set, { days: missing }).catch(() => {});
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
           where ${IS_CURRENT} and stored.name = wanted.name)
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

  /** Leaves out the days that lack any of the columns. */
  async #readCached(set: ColumnSet, days: readonly Day[]): Promise<Map<Day, EncodedColumns>> {
    if (days.length === 0) return new Map();
    const columns = await this.#copy(
      `select day.date, name, data from metric_days day join metric_columns stored on ${IS_CURRENT}
       where ${isWantedDay(set, days)} and stored.date = any(${arraySql(days)}::date[])
         and name = any(${arraySql(set.names)}::text[])`,
    );
    return new Map([...columns].filter(([, found]) => found.size === set.names.length));
  }

  /** Binary COPY is used because an ordinary result would send the bytes as hexadecimal text. */
  async #copy(query: string): Promise<Map<Day, EncodedColumns>> {
    const rows = await withClient(this.db, (client) => copyOut(client, query));
    const days = new Map<Day, Map<string, Buffer>>();
    while (rows.nextRow()) {
      const day = dayOf(rows.date() as number);
      const name = String(rows.bytes());
      const columns = days.get(day) ?? new Map<string, Buffer>();
      days.set(day, columns.set(name, rows.bytes() ?? Buffer.alloc(0)));
    }
    return days;
  }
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
    where ${isWantedDay(set, days)}`;
}

function isWantedDay({ simulated }: ColumnSet, days: readonly Day[]): string {
  return `day.simulated = ${simulated} and day.stocks > 0 and day.date = any(${arraySql(days)}::date[])`;
}

/** COPY takes no parameters, so lists are written into the statement. */
function arraySql(items: readonly string[]): string {
  return pg.escapeLiteral(`{${items}}`);
}
