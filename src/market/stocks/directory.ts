import {
  and,
  count,
  eq,
  getTableColumns,
  inArray,
  isNotNull,
  type SQL,
  type SQLWrapper,
  sql,
} from "drizzle-orm";
import { coalesced } from "../../platform/async.ts";
import { Cache } from "../../platform/cache/cache.ts";
import type { Database } from "../../platform/database/database.ts";
import type { PageSource } from "../../platform/database/paging.ts";
import type { Day } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Platform } from "../../platform/platform.ts";
import { type MarketSource, UNKNOWN_CODE_MS } from "../sources/source.ts";
import type { MarketName, Stock, StockKind } from "../types.ts";
import { StockList } from "./stock-list.ts";
import { stockListRefreshes, stocks } from "./tables.ts";

export interface StockFilter {
  readonly search?: string | null;
  readonly markets?: readonly MarketName[] | null;
  readonly market?: MarketName | null;
  readonly sector?: string | null;
  readonly kinds?: readonly StockKind[] | null;
  readonly includeDelisted?: boolean | null;
}

export interface Sector {
  readonly name: string;
  readonly stockCount: number;
}

/** `rank` is lower for a better match. */
export type FoundStock = Stock & { readonly rank: number };

/**
 * True until a real stock exists. After that, lists, screens and completeness leave out the
 * simulated stocks.
 */
export const SHOWS_SIMULATED = sql`not exists (select from stocks real where not real.simulated)`;

/** The day, or null if the stock was seen on the market after it. */
const unlessSeenLater = (day: SQLWrapper): SQL<Day | null> =>
  sql`case when ${day} >= coalesce(${stocks.lastSeenOn}, ${day}) then ${day} end`;
const DELISTED_ON = unlessSeenLater(stocks.delistedOn);
const IS_SHOWN = sql`${stocks.simulated} = ${SHOWS_SIMULATED}`;
const IS_LISTED = sql`${DELISTED_ON} is null and ${unlessSeenLater(stocks.missingSince)} is null`;
const { lastSeenOn: _, missingSince: __, ...STORED } = getTableColumns(stocks);
const STOCK = { ...STORED, delistedOn: DELISTED_ON };
const NORMALIZED_NAME = sql`replace(lower(normalize(${stocks.name}, nfkc)), ' ', '')`;

/** Finds stocks by code, name or sector. */
export class StockDirectory {
  readonly cache: Cache<Stock | null>;
  readonly list: StockList;
  readonly #db: Database;
  #version = "";

  constructor(source: MarketSource, platform: Platform, maxAgeMs: number) {
    this.#db = platform.db;
    this.cache = new Cache(platform.cacheStore, {
      name: "stocks",
      namespace: source.cacheNamespace,
      load: (codes) => {
        const stored = this.stored(codes);
        return codes.map(async (code) => (await stored).get(code) ?? source.lookUpStock(code));
      },
      freshUntil: (stock, time) => time + (stock ? maxAgeMs : Math.min(maxAgeMs, UNKNOWN_CODE_MS)),
      fallback: (stock) => stock ?? undefined,
    });
    this.list = new StockList(source, platform, maxAgeMs, this.catchUp);
  }

  /** Clears the cached stocks if any process has changed the table since the last call. */
  readonly catchUp = coalesced(async () => {
    const version = JSON.stringify(
      await this.#db.select().from(stockListRefreshes).orderBy(stockListRefreshes.source),
    );
    if (version !== this.#version) await this.cache.clear().catch(() => {});
    this.#version = version;
  });

  /** Reads these stocks from the table, without asking the source. */
  async stored(codes: readonly string[]): Promise<Map<string, Stock>> {
    await this.list.whenLoaded();
    const rows = await this.#db.select(STOCK).from(stocks).where(inArray(stocks.code, codes));
    return new Map(rows.map((row) => [row.code, row]));
  }

  /**
   * For each code, whether it is listed. A code that is not in the table came from the source, so
   * it counts as listed.
   */
  async areListed(codes: readonly string[]): Promise<boolean[]> {
    const rows = await this.#db
      .select({ code: stocks.code })
      .from(stocks)
      .where(sql`${stocks.code} = any(${sql.param(codes)}::text[]) and not (${IS_LISTED})`);
    const gone = new Set(rows.map(({ code }) => code));
    return codes.map((code) => !gone.has(code));
  }

  /**
   * Best matches first, then by code. Letter case, spaces and the way Hangul is composed do not
   * matter.
   */
  async search(filter: StockFilter): Promise<PageSource<FoundStock, [number, string]>> {
    await this.#requireList();
    const text = filter.search
      ?.normalize("NFKC")
      .toLowerCase()
      .replaceAll(/[\s\0]/g, "");
    const rank = text
      ? sql<number>`case
          when ${text} in (lower(${stocks.code}), ${NORMALIZED_NAME}) then 0
          when starts_with(lower(${stocks.code}), ${text})
            or starts_with(${NORMALIZED_NAME}, ${text}) then 1
          when strpos(lower(${stocks.code}), ${text}) > 0
            or strpos(${NORMALIZED_NAME}, ${text}) > 0 then 2 end`
      : sql<number>`0::int`;
    const matches = and(
      IS_SHOWN,
      filter.includeDelisted ? undefined : IS_LISTED,
      isNotNull(rank),
      filter.markets ? inArray(stocks.market, filter.markets) : undefined,
      filter.market ? eq(stocks.market, filter.market) : undefined,
      filter.sector == null
        ? undefined
        : eq(stocks.sector, filter.sector.normalize("NFC").replaceAll("\0", "")),
      filter.kinds ? inArray(stocks.kind, filter.kinds) : undefined,
    );
    const following = ([afterRank, afterCode]: [number, string]): SQL =>
      sql`(${rank}, ${stocks.code}) > (${afterRank}, ${afterCode})`;
    return {
      keyOf: ({ rank, code }) => [rank, code],
      isKey: (key) => Array.isArray(key) && [0, 1, 2].includes(key[0]) && /^\w+$/.test(key[1]),
      fetch: async ({ limit, after }) => {
        return this.#db
          .select({ ...STOCK, rank })
          .from(stocks)
          .where(and(matches, after && following(after)))
          .orderBy(rank, stocks.code)
          .limit(limit);
      },
      count: () => this.#db.$count(stocks, matches),
    };
  }

  async sectors(market: MarketName | null | undefined): Promise<Sector[]> {
    await this.#requireList();
    return this.#db
      .select({ name: sql<string>`${stocks.sector}`, stockCount: count() })
      .from(stocks)
      .where(
        and(
          IS_SHOWN,
          IS_LISTED,
          isNotNull(stocks.sector),
          market ? eq(stocks.market, market) : undefined,
        ),
      )
      .groupBy(stocks.sector)
      .orderBy(stocks.sector);
  }

  /**
   * Throws if there is no stock list yet. An empty result would wrongly say that nothing is listed.
   */
  async #requireList(): Promise<void> {
    const failure = await this.list.whenLoaded();
    if (failure === undefined) return;
    const cause = failure instanceof PublicError ? ` ${failure.message}` : "";
    throw new PublicError(
      "UPSTREAM_UNAVAILABLE",
      `The stock list has not been downloaded yet.${cause}`,
    );
  }
}
