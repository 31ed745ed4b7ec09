import type { StatementKind, StatementLine } from "./types.ts";

const IDS: Readonly<Record<string, string>> = {
  Revenue: "revenue",
  OperatingIncomeLoss: "operatingProfit",
  ProfitLoss: "netProfit",
  Assets: "assets",
};

/** The amounts of the accounts that we know, as they are stored. */
export function encodeAccounts(_kind: StatementKind, lines: readonly StatementLine[]): string {
  const found: Record<string, (string | null)[]> = {};
  for (const line of lines) {
    const account = IDS[line.accountId.slice(line.accountId.indexOf("_") + 1)];
    if (!account) continue;
    found[account] ??= [line.current, line.prior, line.quarter, line.priorQuarter].map(
      (amount) => amount?.toString() ?? null,
    );
  }
  return JSON.stringify(found);
}
