import type { StatementKind } from "../financial-types.ts";

/** A part of a report. The income statement and that of comprehensive income are read as one. */
export type Section = "INCOME" | "BALANCE_SHEET" | "CASH_FLOW";

export const KINDS_OF: Readonly<Record<Section, readonly StatementKind[]>> = {
  INCOME: ["INCOME", "COMPREHENSIVE_INCOME"],
  BALANCE_SHEET: ["BALANCE_SHEET"],
  CASH_FLOW: ["CASH_FLOW"],
};

export function sectionOf(kind: StatementKind): Section {
  return kind === "COMPREHENSIVE_INCOME" ? "INCOME" : kind;
}
