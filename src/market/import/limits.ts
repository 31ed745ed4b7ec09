import { overLimit } from "./file-error.ts";

const MIB = 2 ** 20;

/**
 * Each limit is larger than the whole market's history in that format. docs/price-files.md lists
 * them.
 */
export const LIMITS = {
  fileBytes: 8192 * MIB,
  lineCharacters: MIB,
  /** Workbooks, web pages and packed Parquet files are held in memory. */
  workbookBytes: 256 * MIB,
  parquetBytes: 1024 * MIB,
  parquetGroupRows: 5_000_000,
  /** Cells that are buffered in memory, because the table comes column by column. */
  bufferedCells: 80_000_000,
  jsonDepth: 100,
  zipMembers: 50_000,
  codes: 100_000,
  listingRows: 500_000,
  /** In one of DART's bulk files. The largest has under 3,000. */
  statements: 200_000,
  listedRejections: 100_000,
} as const;

/**
 * Price files compress about 10 to 1. Small files are not checked, since they use little memory.
 */
const MAX_EXPANSION = 200;
const MAX_UNCHECKED_BYTES = 32 * MIB;

export function checkExpansion(packedBytes: number, unpackedBytes: number): void {
  if (unpackedBytes > MAX_UNCHECKED_BYTES && unpackedBytes > packedBytes * MAX_EXPANSION) {
    throw overLimit(
      `The file unpacks to over ${MAX_EXPANSION} times its size, which prices never do.`,
    );
  }
}

export function checkBufferedCells(cells: number): void {
  if (cells > LIMITS.bufferedCells) {
    throw overLimit(
      `The table has over ${LIMITS.bufferedCells} cells; write it with a row for each stock and day.`,
    );
  }
}

export function checkSize(what: string, bytes: number, limit: number): void {
  if (bytes > limit) {
    throw overLimit(`The ${what} holds over ${limit / MIB} MiB; split it into smaller files.`);
  }
}
