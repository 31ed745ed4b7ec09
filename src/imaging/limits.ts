const MIB = 2 ** 20;

/** docs/imaging.md lists these. */
export const LIMITS = {
  /** Elements in one file. An enhanced image of 10,000 frames has about half as many. */
  elements: 1_000_000,
  inflatedBytes: 256 * MIB,
  /** Editing and converting hold the file in memory. */
  rewrittenBytes: 1024 * MIB,
  /**
   * The standard allows the indexed attributes 194 characters at most, and a B-tree key must fit a
   * page.
   */
  indexedValueBytes: 800,
  /** Files in one zip, or parts in one DICOMweb upload. */
  filesPerBatch: 200_000,
  /** A zip may expand to this many times its size, and to `zipAllowanceBytes` in any case. */
  zipExpansion: 200,
  zipAllowanceBytes: 1024 * MIB,
  searchTermLength: 256,
  searchResults: 10_000,
  rowsPerRequest: 250_000,
  fileReadsPerRequest: 10_000,
  /** A task is a piece of work for a worker thread, such as rendering a frame. */
  waitingTasks: 20_000,
  taskMs: 300_000,
} as const;
