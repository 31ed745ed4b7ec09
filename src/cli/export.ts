import { TradingCalendar } from "../market/calendar/calendar.ts";
import { loadOverrides } from "../market/calendar/overrides.ts";
import { type ExportTarget, exportBars } from "../market/export/export.ts";
import { writeWholeFile } from "../market/export/output-file.ts";
import { type ExportOptions, parseRequest } from "../market/export/request.ts";
import { formatCount, type Summary } from "../market/export/summary.ts";
import { describeDatabaseFailure } from "../platform/database-failures.ts";
import { PublicError, SetupError } from "../platform/errors.ts";
import type { CommonOptions } from "./options.ts";
import { ProgressBar } from "./progress-bar.ts";
import { nextStopSignal } from "./signals.ts";
import { withDatabase } from "./with-database.ts";

class Cancelled extends Error {}

/** `tickscan export`. Writes the stored daily bars to a file. */
export async function exportFile(
  path: string,
  options: CommonOptions & ExportOptions,
): Promise<void> {
  const cancelled = nextStopSignal().then(() => Promise.reject(new Cancelled()));
  // A signal that arrives after the file is complete is ignored.
  cancelled.catch(() => {});
  const progress = new ProgressBar();
  try {
    const request = parseRequest(path, options);
    const run = (write: ExportTarget["write"]): Promise<Summary> =>
      withDatabase(options, async (db) => {
        const calendar = new TradingCalendar();
        calendar.overrides = await loadOverrides(db);
        return exportBars(db, calendar, request, { write, onProgress: progress.show });
      });
    const { rows, codes, warnings } = await writeWholeFile(path, (write) =>
      Promise.race([run(write), cancelled]),
    ).finally(() => progress.clear());
    const bars = formatCount(rows, request.adjusted ? "adjusted bar" : "raw bar");
    console.log(`Exported ${bars} of ${formatCount(codes.size, "stock")} to ${path}.`);
    for (const warning of warnings) console.log(`  note: ${warning}`);
  } catch (error) {
    if (!(error instanceof Cancelled)) throw toSetupError(error);
    console.error("tickscan: The export was cancelled, and nothing was written.");
    // The export may still be waiting for the database. Exiting releases its connection and locks.
    process.exit(130);
  }
}

function toSetupError(error: unknown): unknown {
  if (error instanceof PublicError) return new SetupError(error.message);
  const failure = describeDatabaseFailure(error);
  return failure
    ? new SetupError(`The database failed (${failure.message}). Nothing was written.`)
    : error;
}
