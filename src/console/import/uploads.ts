import { useSyncExternalStore } from "react";
import {
  type CoverageFragment,
  type FileReportFragment,
  FilesImportDocument,
  type FilesImportMutationVariables,
} from "../../sdk/index.ts";
import { queryClient, tickscan } from "../api/client.ts";
import { batchesOf, reportsByFile } from "./batches.ts";

export type Options = Omit<FilesImportMutationVariables, "files">;

/** A file that the user chose, and the result of its import. */
export interface Upload {
  readonly id: number;
  readonly file: File;
  readonly options: Options;
  readonly isWaiting: boolean;
  /** Whether it was sent again alone, with options of its own. */
  readonly isResent: boolean;
  /** A zip has a report for each file in it. */
  readonly reports: readonly FileReportFragment[];
  /** For DART's files: how many listed companies have each statement. */
  readonly coverage?: readonly CoverageFragment[];
  /** Why the request failed, in which case there is no report. */
  readonly error?: Error;
}

// The state is outside React, so that an import continues while the user looks at another page.
let uploads: readonly Upload[] = [];
let lastId = 0;
const listeners = new Set<() => void>();

function subscribe(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

function publish(next: readonly Upload[]): void {
  uploads = next;
  for (const listener of listeners) listener();
}

function update(changed: readonly Upload[]): void {
  publish(uploads.map((upload) => changed.find(({ id }) => id === upload.id) ?? upload));
}

export const useUploads = (): readonly Upload[] => useSyncExternalStore(subscribe, () => uploads);

/** Starts a new import, and clears the results of the earlier one. */
export function importFiles(files: readonly File[], options: Options): void {
  const firstId = lastId + 1;
  lastId += files.length;
  publish(
    files.map((file, index) => ({
      id: firstId + index,
      file,
      options,
      isWaiting: true,
      isResent: false,
      reports: [],
    })),
  );
  void send(uploads);
}

/** Sends one file again, with options that apply to it alone. */
export function resend(upload: Upload, options: Options): void {
  void send([{ ...upload, options, isResent: true }]);
}

/** Imports the files of a dry run, each with the same options as in that run. */
export function importDryRunFiles(): void {
  const checked = uploads.filter(({ options }) => options.dryRun);
  void send(
    checked.map((upload) => ({ ...upload, options: { ...upload.options, dryRun: false } })),
  );
}

/** Closing the tab would drop the files that have not been sent yet. */
const askBeforeLeaving = (event: Event): void => event.preventDefault();

async function send(chosen: readonly Upload[]): Promise<void> {
  update(chosen.map((upload) => ({ ...upload, isWaiting: true })));
  addEventListener("beforeunload", askBeforeLeaving);
  for (const batch of batchesOf(chosen)) update(await sendBatch(batch));
  removeEventListener("beforeunload", askBeforeLeaving);
  await queryClient.invalidateQueries();
}

async function sendBatch(batch: readonly Upload[]): Promise<Upload[]> {
  const files = batch.map(({ file }) => file);
  try {
    const { data } = await tickscan.mutate(FilesImportDocument, { ...batch[0]?.options, files });
    const reports = reportsByFile(data.pricesImport.files ?? []);
    return batch.map((upload, index) => ({
      ...upload,
      isWaiting: false,
      reports: reports[index] ?? [],
      coverage: data.pricesImport.coverage,
      error: undefined,
    }));
  } catch (thrown) {
    const error = thrown instanceof Error ? thrown : new Error(String(thrown));
    return batch.map((upload) => ({ ...upload, isWaiting: false, reports: [], error }));
  }
}
