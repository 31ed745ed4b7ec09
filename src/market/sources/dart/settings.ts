export interface DartSettings {
  readonly apiKey: string;
  /** The base URL, which ends in `/api`. */
  readonly url: string;
  readonly callsPerSecond: number;
  readonly callsPerDay: number;
}

export const DART_DEFAULTS = {
  url: "https://opendart.fss.or.kr/api",
  /** Users report that DART blocks an IP address for a day at about 16 calls a second. */
  callsPerSecond: 3,
  /** The quota of an ordinary key. */
  callsPerDay: 20_000,
} as const;
