/** Keys of PostgreSQL advisory locks. Releases that share a database must agree on them. */
export const LOCKS = {
  /** Shared by every process that uses the embedded PostgreSQL. */
  embeddedLease: 7_425_000,
  migrations: 7_425_001,
  kisToken: 7_425_002,
  bars: 7_425_003,
  /** For the daily totals that are derived from the bars. */
  derivation: 7_425_004,
  alerts: 7_425_005,
  dartFetch: 7_425_012,
  imaging: 7_425_020,
} as const;
