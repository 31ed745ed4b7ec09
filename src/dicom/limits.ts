import { DicomError, type ErrorLocation } from "./errors.ts";

const MIB = 2 ** 20;

/** docs/dicom.md lists these. The first two can be changed for one read. */
export const LIMITS = Object.freeze({
  /**
   * Elements, items and fragments in a file. Each is an object in memory, however small it is on
   * disk.
   */
  maxElements: 5_000_000,
  maxInflatedBytes: 512 * MIB,
  /** Sequences within sequences. Structured reports, the deepest real data, stay near ten. */
  maxDepth: 128,
  maxFrameBytes: 512 * MIB,
  /** All frames of a file that is decompressed. */
  maxDecompressedBytes: 2048 * MIB,
  maxWarnings: 100,
});

export function checkDepth(depth: number, location: ErrorLocation): void {
  if (depth > LIMITS.maxDepth) {
    throw new DicomError(
      "LIMIT_EXCEEDED",
      `sequences nest more than ${LIMITS.maxDepth} deep`,
      location,
    );
  }
}
