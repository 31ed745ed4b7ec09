// Reads and writes files for the `tickscan dicom` commands.
import { existsSync } from "node:fs";
import { writeAtomically } from "../../dicom/disk.ts";
import { DicomError, DicomFile, type OpenOptions } from "../../dicom/index.ts";
import { asDiskFull, SetupError } from "../../platform/errors.ts";
import { printable } from "../../platform/printable.ts";

/** Turns a failure of the codec into one line that names the file. */
async function withFileErrors<Result>(path: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof DicomError)) throw error;
    throw new SetupError(printable(`${path}: ${(asDiskFull(error) ?? error).message}`));
  }
}

/** Opens a file, prints its warnings on standard error, and works on it. */
export function withFile<Result>(
  path: string,
  options: OpenOptions,
  work: (file: DicomFile) => Promise<Result>,
): Promise<Result> {
  return withFileErrors(path, async () => {
    const file = await DicomFile.open(path, options);
    for (const warning of file.warnings) console.error(`warning: ${warning}`);
    return work(file);
  });
}

export function checkOutput(path: string, { force }: { readonly force?: boolean }): void {
  if (!force && existsSync(path)) {
    throw new SetupError(`${printable(path)} exists. Add --force to replace it.`);
  }
}

export const writeOutput = (path: string, bytes: Uint8Array): Promise<void> =>
  withFileErrors(path, () => writeAtomically(path, [bytes]));
