import type pg from "pg";
import type { Database } from "../../platform/database/database.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { SimulatedStatements } from "../financials/fetching/simulated-statements.ts";
import { BatchBuilder } from "./batch-builder.ts";
import type { Batch, Encoder } from "./columns.ts";
import { encodeCsv } from "./csv.ts";
import { encodeParquet } from "./parquet.ts";
import { maxRows, type PlannedStock, planBatches } from "./plan.ts";
import { BatchFetcher } from "./queries.ts";
import type { ExportRequest, Format } from "./request.ts";
import { inCurrentSnapshot } from "./snapshot.ts";
import { Summary } from "./summary.ts";

const ENCODERS: Readonly<Record<Format, Encoder>> = { csv: encodeCsv, parquet: encodeParquet };

export interface ExportTarget {
  /**
   * Called for one chunk at a time, and only after the request is validated. A failure ends the
   * export.
   */
  write(chunk: Uint8Array<ArrayBuffer>): Promise<void>;
  onProgress?(label: string, fraction: number): void;
}

/**
 * Writes a row for each stock and day, all from one database snapshot. Only a few stocks are in
 * memory at a time.
 */
export async function exportBars(
  db: Database,
  calendar: TradingCalendar,
  request: ExportRequest,
  { write, onProgress }: ExportTarget,
): Promise<Summary> {
  if (request.metrics.some(({ financial }) => financial)) {
    await new SimulatedStatements(db, calendar).completeForStoredBars();
  }
  const refreshOptions = {
    codes: request.codes,
    onProgress: (done: number, total: number) => onProgress?.("catching up", done / total),
  };
  return inCurrentSnapshot(db, calendar, refreshOptions, async (client) => {
    const plan = await planBatches(client, request);
    const stockCount = plan.flat().length;
    const summary = new Summary(request);
    async function* batches(): AsyncIterable<Batch> {
      for await (const batch of readBatches(client, calendar, plan, request)) {
        summary.add(batch);
        yield batch;
        onProgress?.("exporting", summary.codes.size / stockCount);
      }
    }
    // The next chunk is encoded while this one is written.
    let writing = Promise.resolve();
    for await (const chunk of ENCODERS[request.format](batches())) {
      await writing;
      writing = awaitedLater(write(chunk));
    }
    await writing;
    return summary;
  });
}

/** PostgreSQL reads the next batch while this one is encoded. */
async function* readBatches(
  client: pg.PoolClient,
  calendar: TradingCalendar,
  plan: readonly (readonly PlannedStock[])[],
  request: ExportRequest,
): AsyncIterable<Batch> {
  const fetcher = new BatchFetcher(client, request);
  const builder = new BatchBuilder(request, calendar, Math.max(...plan.map(maxRows)));
  let previous: Batch | undefined;
  for (const stocks of plan) {
    const fetching = awaitedLater(fetcher.fetch(stocks));
    if (previous) yield previous;
    previous = builder.build(await fetching);
  }
  if (previous) yield previous;
}

/** A failure is thrown when the promise is awaited; until then it must not count as unhandled. */
function awaitedLater<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}
