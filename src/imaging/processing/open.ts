// Opens DICOM files in a worker thread. A lazy open leaves large values on disk until they are
// needed.
import { workerData } from "node:worker_threads";
import { DicomFile, type ReadOptions } from "../../dicom/index.ts";
import { LIMITS } from "../limits.ts";
import type { ThreadOptions } from "./worker.ts";

export const READ_OPTIONS: ReadOptions = {
  maxElements: LIMITS.elements,
  maxInflatedBytes: LIMITS.inflatedBytes,
  assumeCharacterSet: (workerData as ThreadOptions | null)?.assumeCharacterSet,
};

export const openLazily = (path: string): Promise<DicomFile> =>
  DicomFile.open(path, { ...READ_OPTIONS, lazy: true });

/** A copy that owns its memory. Posting a view would send its whole ArrayBuffer. */
export const withOwnMemory = (bytes: Uint8Array): Uint8Array =>
  bytes.byteLength === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
