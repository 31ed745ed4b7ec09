// Finds the name that a stock had on a past day.
import { sql } from "drizzle-orm";
import type { NodePgDatabase } from "drizzle-orm/node-postgres";
import type { Day } from "../../platform/dates.ts";
import { stockNames, stocks } from "../stocks/tables.ts";
import type { StockDay } from "./types.ts";

/** The names of some stocks, by day. */
export class StockNames {
  /** For each stock, its names with the last day on which each was seen. Oldest first. */
  readonly #byCode = new Map<string, { name: string | null; lastSeenOn: Day | null }[]>();

  static async read(db: NodePgDatabase, codes: readonly string[]): Promise<StockNames> {
    const rows = await db
      .select({
        code: stocks.code,
        name: sql<string | null>`coalesce(${stockNames.name}, ${stocks.name})`,
        lastSeenOn: stockNames.lastSeenOn,
      })
      .from(stocks)
      .leftJoin(stockNames, sql`${stockNames.code} = ${stocks.code}`)
      .where(sql`${stocks.code} = any(${sql.param(codes)})`)
      .orderBy(stockNames.lastSeenOn, stockNames.name);
    const names = new StockNames();
    for (const row of rows) {
      names.#byCode.set(row.code, [...(names.#byCode.get(row.code) ?? []), row]);
    }
    return names;
  }

  /** The first name that was still seen on that day or later, or else the last name. */
  nameOn({ code, date }: StockDay): string | null {
    const names = this.#byCode.get(code) ?? [];
    const found = names.find(({ lastSeenOn }) => lastSeenOn !== null && lastSeenOn >= date);
    return (found ?? names.at(-1))?.name ?? null;
  }
}
