import { eq } from "drizzle-orm";
import { singleFlight } from "../../platform/async.ts";
import { inTransaction } from "../../platform/database/transaction.ts";
import { MINUTE_MS, seoulDay } from "../../platform/dates.ts";
import { describeError } from "../../platform/errors.ts";
import type { Platform } from "../../platform/platform.ts";
import type { StockFacts } from "../bar-row.ts";
import type { MarketSource } from "../sources/source.ts";
import type { Stock } from "../types.ts";
import { recordAbsences, recordFacts } from "./facts.ts";
import { stockListRefreshes } from "./tables.ts";

/** Keeps the `stocks` table in sync with the source's list. */
export class StockList {
  #refreshedAt: number | undefined;
  #failure: unknown;
  #firstRefresh: Promise<void> | undefined;

  constructor(
    private readonly source: MarketSource,
    private readonly platform: Pick<Platform, "db" | "log" | "timers">,
    private readonly maxAgeMs: number,
    private readonly onChange: () => Promise<unknown>,
  ) {}

  /**
   * Returns after reading the time of the last refresh. Any download runs in the background, so it
   * never delays the start.
   */
  async start(): Promise<void> {
    const { db, timers } = this.platform;
    const [stored] = await db
      .select()
      .from(stockListRefreshes)
      .where(eq(stockListRefreshes.source, this.source.name));
    this.#refreshedAt = stored?.refreshedAt.getTime();
    this.#firstRefresh = this.#refreshIfOld();
    timers.every(MINUTE_MS, this.#refreshIfOld);
  }

  /** Waits for the first download, if no list is stored. Returns its error if it failed. */
  async whenLoaded(): Promise<unknown> {
    if (this.#refreshedAt === undefined) await this.#firstRefresh;
    return this.#refreshedAt === undefined ? this.#failure : undefined;
  }

  /**
   * Downloads the list if it is old, as it is after days of downtime. Returns why that failed, if
   * it did.
   */
  async whenCurrent(): Promise<unknown> {
    await this.#refreshIfOld();
    return this.#failure;
  }

  async refresh(): Promise<void> {
    await this.#store(await this.source.listStocks());
    await this.onChange();
    this.#refreshedAt = Date.now();
    this.#failure = undefined;
  }

  /** Lets a refresh that is storing its rows finish. */
  async close(): Promise<void> {
    await this.#firstRefresh;
  }

  readonly #refreshIfOld = singleFlight(async (): Promise<void> => {
    if (this.#refreshedAt !== undefined && Date.now() - this.#refreshedAt < this.maxAgeMs) return;
    try {
      await this.refresh();
    } catch (error) {
      if (!this.#failure) {
        this.platform.log.warn(`The stock list could not be refreshed: ${describeError(error)}`);
      }
      this.#failure = error;
    }
  });

  async #store(listed: readonly Stock[]): Promise<void> {
    const asOf = seoulDay(Date.now());
    // Facts are a stock's name, market and so on, as of one day. A null counts as not stated.
    const facts = listed.map((stock) => ({ ...stock, asOf }) as StockFacts);
    await inTransaction(this.platform.db, async (client) => {
      await recordFacts(client, this.source.name, facts);
      if (this.source.name === "KIS") {
        await recordAbsences(
          client,
          ["KOSPI", "KOSDAQ"],
          listed.map(({ code }) => code),
          asOf,
        );
      }
    });
  }
}
