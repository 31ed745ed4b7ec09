import type { Database } from "../../../platform/database/database.ts";
import { LOCKS } from "../../../platform/database/locks.ts";
import { lockTransaction, transact } from "../../../platform/database/transaction.ts";
import { seoulDay } from "../../../platform/dates.ts";
import type { IndexBar, IndexCode } from "../../index-types.ts";
import { storeIndexBars } from "../../indices/store-bars.ts";
import { FileError, NoTableError } from "../file-error.ts";
import { baseName } from "../files/inputs.ts";
import { hintsOfName } from "../hints.ts";
import { Report } from "../report.ts";
import type { Input, ReadOptions } from "../types.ts";
import { withoutContradictions } from "./comparison.ts";
import { assertLevels, withoutScaledAmounts } from "./plausibility.ts";
import { IndexFileReader } from "./reader.ts";

export interface IndexImportOptions extends ReadOptions {
  readonly index: IndexCode;
  readonly replace?: boolean | undefined;
}

export interface IndexFileResult extends ReturnType<Report["summary"]> {
  readonly kind: "index" | "ignored";
  /** Bars that were new or changed a stored one. Null in a dry run. */
  readonly stored: number | null;
  /** The accepted rows, oldest first. */
  readonly bars: readonly IndexBar[];
}

/**
 * Reads one file of an index's history, and stores it completely or not at all. Throws a
 * `FileError` for a file that cannot be read or is refused.
 *
 * @param db Null for a dry run.
 */
export async function importIndexFile(
  db: Database | null,
  input: Input,
  options: IndexImportOptions,
): Promise<IndexFileResult> {
  if (options.code || options.basis) {
    throw new FileError("--code and --basis are for stocks, and cannot be used with --index.");
  }
  // `relevance` is how likely the file is to have prices. A document, for example, is irrelevant.
  if (input.relevance === "irrelevant") return ignoredResult();
  const reader = new IndexFileReader(input, options.index, options);
  const { report } = reader;
  let rows: IndexBar[];
  try {
    rows = await reader.read();
  } catch (error) {
    if (error instanceof NoTableError && input.relevance === "possible") return ignoredResult();
    throw error;
  }
  if (rows.length === 0) report.warn("The file has no bars.");
  assertLevels(rows, hintsOfName(baseName(input.path), seoulDay(Date.now())), report);
  const bars = withoutScaledAmounts(rows, report);
  const stored = db && (await store(db, bars, options, report));
  return { kind: "index", ...report.summary(), stored, bars };
}

function store(
  db: Database,
  bars: readonly IndexBar[],
  { index, replace = false }: IndexImportOptions,
  report: Report,
): Promise<number> {
  return transact(db, async (tx) => {
    // Two imports at once would not see each other's bars in the comparison.
    await lockTransaction(tx.$client, LOCKS.bars);
    const wanted = replace ? bars : await withoutContradictions(tx, index, bars, report);
    return storeIndexBars(tx, index, wanted, replace);
  });
}

function ignoredResult(): IndexFileResult {
  const warnings = ["Passed over: not a file of index levels."];
  return { kind: "ignored", ...new Report().summary(), warnings, stored: null, bars: [] };
}
