/** Keys of PostgreSQL advisory locks. Releases that share a database must agree on them. */
export const LOCKS = {
  /** Shared by every process that uses the embedded PostgreSQL. */
  embeddedLease: 7_425_000,
  migrations: 7_425_001,
  kisToken: 7_425_002,
  /** Held while bars or the `stocks` table are written. */
  bars: 7_425_003,
  /** For the daily totals that are derived from the bars. */
  derivation: 7_425_004,
  /** Makes the ids of fired alerts commit in order. */
  alerts: 7_425_005,
  dartFetch: 7_425_012,
  /** Lets one writer at a time change the index of images. */
  imaging: 7_425_020,
} as const;
