import { and, eq, sql } from "drizzle-orm";
import { singleFlight } from "../../platform/async.ts";
import { LOCKS } from "../../platform/database/locks.ts";
import { MINUTE_MS } from "../../platform/dates.ts";
import { describeError } from "../../platform/errors.ts";
import { chunks } from "../../platform/lists.ts";
import type { Platform } from "../../platform/platform.ts";
import type { MarketSource } from "../sources/source.ts";
import type { Stock } from "../types.ts";
import { stockListRefreshes, stocks } from "./tables.ts";

/** Well under the 65,535 parameters that one statement may hold. */
const ROWS_PER_INSERT = 2000;

/** Keeps the `stocks` table in step with the source's list. */
export class StockList {
  #refreshedAt: number | undefined;
  #failure: unknown;
  #first: Promise<void> | undefined;

  constructor(
    private readonly source: MarketSource,
    private readonly platform: Pick<Platform, "db" | "log" | "timers">,
    private readonly maxAgeMs: number,
    private readonly onChange: () => Promise<unknown>,
  ) {}

  /** Returns once it knows what is stored. A download goes on in the background, so a start never hangs on it. */
  async start(): Promise<void> {
    const { db, timers } = this.platform;
    const [stored] = await db
      .select()
      .from(stockListRefreshes)
      .where(eq(stockListRefreshes.source, this.source.name));
    this.#refreshedAt = stored?.refreshedAt.getTime();
    this.#first = this.#refreshIfOld();
    timers.every(MINUTE_MS, this.#refreshIfOld);
  }

  /** Waits for the very first list. Returns why there is none, if there is none. */
  async whenLoaded(): Promise<unknown> {
    if (this.#refreshedAt === undefined) await this.#first;
    return this.#refreshedAt === undefined ? this.#failure : undefined;
  }

  /** Lets a refresh that is storing its rows finish. */
  async close(): Promise<void> {
    await this.#first;
  }

  readonly #refreshIfOld = singleFlight(async (): Promise<void> => {
    if (this.#refreshedAt !== undefined && Date.now() - this.#refreshedAt < this.maxAgeMs) return;
    try {
      await this.#store(await this.source.listStocks());
      await this.onChange().catch(() => {});
      this.#refreshedAt = Date.now();
      this.#failure = undefined;
    } catch (error) {
      if (!this.#failure)
        this.platform.log.warn(`The stock list could not be refreshed: ${describeError(error)}`);
      this.#failure = error;
    }
  });

  async #store(listed: readonly Stock[]): Promise<void> {
    const distinct = [...new Map(listed.map((stock) => [stock.code, stock])).values()];
    const refresh = { source: this.source.name, refreshedAt: new Date() };
    await this.platform.db.transaction(async (tx) => {
      await tx.execute(sql`select pg_advisory_xact_lock(${LOCKS.stockList})`);
      await tx
        .update(stocks)
        .set({ listed: false })
        .where(and(eq(stocks.simulated, this.source.name === "SIMULATED"), eq(stocks.listed, true)));
      for (const rows of chunks(distinct, ROWS_PER_INSERT)) {
        await tx
          .insert(stocks)
          .values(rows)
          .onConflictDoUpdate({
            target: stocks.code,
            set: {
              name: sql`excluded.name`,
              market: sql`excluded.market`,
              kind: sql`excluded.kind`,
              isin: sql`excluded.isin`,
              sector: sql`excluded.sector`,
              listedOn: sql`excluded.listed_on`,
              listed: true,
            },
          });
      }
      await tx
        .insert(stockListRefreshes)
        .values(refresh)
        .onConflictDoUpdate({ target: stockListRefreshes.source, set: refresh });
    });
  }
}
