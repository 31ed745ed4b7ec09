import { and, eq, type SQL, sql } from "drizzle-orm";
import { nextSlice, sliceIsOver } from "../../platform/async.ts";
import type { Database } from "../../platform/database/database.ts";
import { MINUTE_MS } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Stock } from "../types.ts";
import { IS_LISTED, IS_SHOWN, STOCK_COLUMNS } from "./columns.ts";
import { SEARCH_FACTS } from "./facts.ts";
import { SearchIndex } from "./search-index.ts";
import { stockFacts, stocks } from "./tables.ts";

export const MAX_SEARCH_RESULTS = 100;
/** The longest registered name has about 80 characters. */
export const MAX_SEARCH_LENGTH = 200;
/** New bars change the market caps without notice, so the index is rebuilt after this long. */
const INDEX_MAX_AGE_MS = 10 * MINUTE_MS;

/** Finds stocks by what a user types into a search box. */
export class StockSearch {
  #index: { readonly built: Promise<SearchIndex>; readonly at: number } | undefined;

  constructor(private readonly db: Database) {}

  async find(text: string, limit: number): Promise<Stock[]> {
    if (limit < 0 || limit > MAX_SEARCH_RESULTS) {
      const code = limit < 0 ? "BAD_USER_INPUT" : "LIMIT_EXCEEDED";
      throw new PublicError(code, `\`first\` must be from 0 to ${MAX_SEARCH_RESULTS}.`);
    }
    if (text.length > MAX_SEARCH_LENGTH) {
      throw new PublicError(
        "LIMIT_EXCEEDED",
        `\`text\` may have ${MAX_SEARCH_LENGTH} characters at most.`,
      );
    }
    const index = await this.#currentIndex();
    if (sliceIsOver()) await nextSlice();
    return index.find(text, limit);
  }

  /** Call it when the stocks have changed. The next search builds the index again. */
  clear(): void {
    this.#index = undefined;
  }

  #currentIndex(): Promise<SearchIndex> {
    if (this.#index && performance.now() - this.#index.at < INDEX_MAX_AGE_MS) {
      return this.#index.built;
    }
    const built = this.#build();
    this.#index = { built, at: performance.now() };
    built.catch(() => this.clear());
    return built;
  }

  /** The larger company comes first. KIS's list gives the size of a stock that has no bars yet. */
  async #build(): Promise<SearchIndex> {
    // The table is named in text, because the `history` folder imports this one.
    const capFromLastBar = sql`(select coalesce(bar.market_cap, bar.listed_shares * bar.close)
      from daily_bars bar where bar.code = ${stocks.code}
      order by bar.date desc, bar.adjusted limit 1)`;
    const capFromStockList = sql`${this.#fact(SEARCH_FACTS.marketCap)}::float8`;
    const rows = await this.db
      .select({
        stock: STOCK_COLUMNS,
        isListed: sql<boolean>`${IS_LISTED}`,
        fullName: this.#fact(SEARCH_FACTS.fullName),
        englishName: this.#fact(SEARCH_FACTS.englishName),
      })
      .from(stocks)
      // The simulated stocks are shown until a real stock exists, and then only the real ones.
      .where(IS_SHOWN)
      .orderBy(sql`coalesce(${capFromLastBar}, ${capFromStockList}) desc nulls last`, stocks.code);
    return SearchIndex.of(rows);
  }

  /** SQL for one detail of a stock, such as its English name, from the table `stock_facts`. */
  #fact(name: string): SQL<string | null> {
    const value = this.db
      .select({ value: stockFacts.value })
      .from(stockFacts)
      .where(and(eq(stockFacts.code, stocks.code), eq(stockFacts.fact, name)));
    return sql`${value}`;
  }
}
