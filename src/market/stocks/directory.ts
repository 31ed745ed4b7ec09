import { and, count, eq, inArray, isNotNull, type SQL, sql } from "drizzle-orm";
import { coalesced } from "../../platform/async.ts";
import { Cache } from "../../platform/cache/cache.ts";
import type { Database } from "../../platform/database/database.ts";
import type { PageSource } from "../../platform/database/paging.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Platform } from "../../platform/platform.ts";
import { type MarketSource, UNKNOWN_CODE_MS } from "../sources/source.ts";
import type { MarketName, Stock, StockKind } from "../types.ts";
import { IS_LISTED, IS_SHOWN, STOCK_COLUMNS } from "./columns.ts";
import { StockSearch } from "./search.ts";
import { StockList } from "./stock-list.ts";
import { stockListRefreshes, stocks } from "./tables.ts";

export interface StockFilter {
  readonly search?: string | null;
  readonly markets?: readonly MarketName[] | null;
  readonly market?: MarketName | null;
  readonly sectors?: readonly string[] | null;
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

export { SHOWS_SIMULATED } from "./columns.ts";

const NORMALIZED_NAME = sql`replace(lower(normalize(${stocks.name}, nfkc)), ' ', '')`;

/** Names are stored in NFC, and PostgreSQL refuses a NUL. */
function toStoredForm(name: string): string {
  return name.normalize("NFC").replaceAll("\0", "");
}

/** Finds stocks by code, name or sector. */
export class StockDirectory {
  readonly cache: Cache<Stock | null>;
  readonly list: StockList;
  readonly #db: Database;
  readonly #search: StockSearch;
  #version = "";

  constructor(source: MarketSource, platform: Platform, maxAgeMs: number) {
    this.#db = platform.db;
    this.#search = new StockSearch(platform.db);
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
    this.list = new StockList(source, platform, maxAgeMs, this.clearCacheIfChanged);
  }

  /** Clears the cached stocks if any process has changed the table since the last call. */
  readonly clearCacheIfChanged = coalesced(async () => {
    const version = JSON.stringify(
      await this.#db.select().from(stockListRefreshes).orderBy(stockListRefreshes.source),
    );
    if (version !== this.#version) {
      this.#search.clear();
      await this.cache.clear().catch(() => {});
    }
    this.#version = version;
  });

  /** Reads these stocks from the table, without asking the source. */
  async stored(codes: readonly string[]): Promise<Map<string, Stock>> {
    await this.list.whenLoaded();
    const rows = await this.#db
      .select(STOCK_COLUMNS)
      .from(stocks)
      .where(inArray(stocks.code, codes));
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
    const delisted = new Set(rows.map(({ code }) => code));
    return codes.map((code) => !delisted.has(code));
  }

  /** The best matches for the text in a search box. */
  async bestMatches(text: string, limit: number): Promise<Stock[]> {
    await this.#requireList();
    return this.#search.find(text, limit);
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
      // The simulated stocks are shown until a real stock exists, and then only the real ones.
      IS_SHOWN,
      filter.includeDelisted ? undefined : IS_LISTED,
      isNotNull(rank),
      filter.markets ? inArray(stocks.market, filter.markets) : undefined,
      filter.market ? eq(stocks.market, filter.market) : undefined,
      filter.sectors ? inArray(stocks.sector, filter.sectors.map(toStoredForm)) : undefined,
      filter.sector == null ? undefined : eq(stocks.sector, toStoredForm(filter.sector)),
      filter.kinds ? inArray(stocks.kind, filter.kinds) : undefined,
    );
    const isAfterCursor = ([afterRank, afterCode]: [number, string]): SQL =>
      sql`(${rank}, ${stocks.code}) > (${afterRank}, ${afterCode})`;
    return {
      keyOf: ({ rank, code }) => [rank, code],
      isKey: (key) => Array.isArray(key) && [0, 1, 2].includes(key[0]) && /^\w+$/.test(key[1]),
      fetch: async ({ limit, after }) => {
        return this.#db
          .select({ ...STOCK_COLUMNS, rank })
          .from(stocks)
          .where(and(matches, after && isAfterCursor(after)))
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
