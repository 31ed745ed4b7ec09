// Stores facts about stocks, such as a name or a listing day. For each fact, the value with the
// latest date is kept.
import { and, inArray, isNull, lt, lte, not, or, sql } from "drizzle-orm";
import type pg from "pg";
import { notifySql } from "../../platform/database/bus.ts";
import { LOCKS } from "../../platform/database/locks.ts";
import { lockTransaction, withDrizzle } from "../../platform/database/transaction.ts";
import type { Day } from "../../platform/dates.ts";
import { toStorableJson } from "../../platform/json.ts";
import type { StockFacts } from "../bar-row.ts";
import type { MarketName, Source } from "../types.ts";
import { stockListRefreshes, stocks } from "./tables.ts";

/** The channel on which all processes are told that the `stocks` table has changed. */
export const STOCKS_CHANGED = "stocks";

/** Stands in for a missing date, so that any dated value is newer. */
const UNDATED = "1900-01-01";
/** The facts that are also copied to `stocks`, each with its column. */
const FACTS = {
  name: "name",
  market: "market",
  kind: "kind",
  isin: "isin",
  sector: "sector",
  listedOn: "listed_on",
  delistedOn: "delisted_on",
} as const;
/** These facts are only in `stock_facts`. The market cap is that of KIS's stock list, in won. */
export const SEARCH_FACTS = {
  fullName: "full_name",
  englishName: "english_name",
  marketCap: "market_cap",
} as const;
const ALL_FACTS = { ...FACTS, ...SEARCH_FACTS };
const COLUMNS = Object.values(FACTS);
const columnsOf = (table: string): string[] => COLUMNS.map((column) => `${table}.${column}`);
const typeOf = (column: string): string => (column.endsWith("_on") ? "date" : "text");

/**
 * Adds what a file or a source says about stocks. The result does not depend on the order of such
 * calls.
 */
export async function recordFacts(
  client: pg.ClientBase,
  source: Source,
  facts: readonly StockFacts[],
): Promise<void> {
  // The same lock as for bars, which also write to `stocks`.
  await lockTransaction(client, LOCKS.bars);
  const givenColumns = Object.keys(ALL_FACTS).map((name) => `"${name}" text`);
  const factRows = Object.entries(ALL_FACTS).map(([name, column]) => `('${column}', "${name}")`);
  await client.query(
    `with given as (
       select * from json_to_recordset($1) as given (code text, "asOf" date, ${givenColumns})
     ), seen as (
       insert into stocks (code, simulated, last_seen_on)
       select code, $2, max("asOf") filter (where "delistedOn" is null) from given group by code
       on conflict (code) do update set last_seen_on = excluded.last_seen_on
       where excluded.last_seen_on > coalesce(stocks.last_seen_on, '${UNDATED}')
     ), named as (
       insert into stock_names as old (code, name, last_seen_on)
       select code, name, max("asOf") from given
       where name <> '' and "asOf" is not null and "delistedOn" is null group by code, name
       on conflict (code, name) do update set last_seen_on = excluded.last_seen_on
       where excluded.last_seen_on > old.last_seen_on
     )
     insert into stock_facts as old (code, fact, value, as_of)
     select distinct on (code, fact) code, fact, value, coalesce("asOf", '${UNDATED}') as as_of
     from given cross join lateral (values ${factRows}) as stated (fact, value)
     where value <> '' order by code, fact, as_of desc, value desc
     on conflict (code, fact) do update set value = excluded.value, as_of = excluded.as_of
     where (excluded.as_of, excluded.value) > (old.as_of, old.value)`,
    [toStorableJson(facts), source === "SIMULATED"],
  );
  const newestValues = COLUMNS.map(
    (column) => `(max(value) filter (where fact = '${column}'))::${typeOf(column)} as ${column}`,
  );
  await client.query(
    `update stocks set (${COLUMNS}) = (${columnsOf("newest")})
     from (
       select code, ${newestValues}
       from stock_facts where code = any($1) group by code
     ) as newest
     where stocks.code = newest.code
       and (${columnsOf("stocks")}) is distinct from (${columnsOf("newest")})`,
    [facts.map(({ code }) => code)],
  );
  const refreshedAt = new Date();
  await withDrizzle(client)
    .insert(stockListRefreshes)
    .values({ source, refreshedAt })
    .onConflictDoUpdate({ target: stockListRefreshes.source, set: { refreshedAt } });
  await client.query(notifySql(STOCKS_CHANGED));
}

/** Marks the stocks of these markets that are missing from the complete list of `day`. */
export async function recordAbsences(
  client: pg.ClientBase,
  markets: readonly MarketName[],
  listed: readonly string[],
  day: Day,
): Promise<void> {
  const { simulated, market, code, lastSeenOn, missingSince } = stocks;
  await withDrizzle(client)
    .update(stocks)
    .set({ missingSince: day })
    .where(
      and(
        not(simulated),
        inArray(market, markets),
        sql`${code} <> all(${sql.param(listed)})`,
        or(isNull(lastSeenOn), lt(lastSeenOn, day)),
        or(isNull(missingSince), lte(missingSince, lastSeenOn)),
      ),
    );
}
