import type { DayNumber } from "../../platform/dates.ts";
import type { Exchange, Source } from "../types.ts";
import type { Basis } from "./bar-row.ts";

/** Which of two bars for one day is kept: the higher authority, and between equals the one with more volume. */
export const AUTHORITY = { provisional: 0, final: 1, exchange: 2, correction: 3 } as const;

/** A day's bar as derivation reads it: the raw one if there is one, else the adjusted one. */
export interface StoredBar {
  readonly day: DayNumber;
  readonly open: number | null;
  readonly high: number | null;
  readonly low: number | null;
  readonly close: number;
  readonly volume: number;
  readonly change: number | null;
  readonly tradedValue: number | null;
  readonly marketCap: number | null;
  readonly market: Exchange | null;
  readonly basis: Basis;
  /** The day whose units the prices are in: its own for a raw bar, its file's last for an adjusted one. */
  readonly unitDay: DayNumber;
  readonly source: Source;
  readonly final: boolean;
  /** The adjusted bar of the same day, when this one is raw. */
  twin: StoredBar | undefined;
}
