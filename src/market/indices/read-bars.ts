import { and, between, eq, getTableColumns } from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import type { IndexBar, IndexCode } from "../index-types.ts";
import { simulatedIndexBars } from "../sources/simulated/indices.ts";
import type { BarRange } from "../sources/source.ts";
import { indexBars } from "./tables.ts";

const { code: _, authority: __, ...BAR_COLUMNS } = getTableColumns(indexBars);

export interface IndexBarRequest extends BarRange {
  readonly code: IndexCode;
  /** True for the simulated market's index. The two kinds of bars are never mixed. */
  readonly simulated: boolean;
}

/** Reads an index's daily bars, oldest first. A day without a stored bar is left out. */
export async function readIndexBars(
  db: Pick<Database, "select">,
  { code, from, to, simulated }: IndexBarRequest,
): Promise<IndexBar[]> {
  if (simulated) return simulatedIndexBars(code, { from, to }, Date.now());
  return db
    .select(BAR_COLUMNS)
    .from(indexBars)
    .where(and(eq(indexBars.code, code), between(indexBars.date, from, to)))
    .orderBy(indexBars.date);
}
