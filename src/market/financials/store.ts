import { createHash } from "node:crypto";
import type { Database } from "../../platform/database/database.ts";
import { transact } from "../../platform/database/transaction.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { encodeAccounts } from "./accounts.ts";
import { financialDividends, financialFilings, financialStatements } from "./tables.ts";
import type { FiledDividends, FiledReport, Filing } from "./types.ts";

export interface FiledData {
  readonly reports?: readonly FiledReport[];
  readonly dividends?: readonly FiledDividends[];
  readonly filings?: readonly Filing[];
}

const KINDS = ["BALANCE_SHEET", "INCOME", "COMPREHENSIVE_INCOME", "CASH_FLOW"] as const;

/** Stores everything in one transaction. Returns how many rows were new. */
export function storeFiled(
  db: Database,
  _calendar: TradingCalendar,
  data: FiledData,
): Promise<number> {
  return transact(db, async (tx) => {
    let added = 0;
    for (const { statements, filedOn, ...report } of data.reports ?? []) {
      for (const kind of KINDS) {
        const lines = statements[kind];
        if (!lines) continue;
        const amounts = encodeAccounts(kind, lines);
        const digest = createHash("sha1")
          .update(report.receipt + amounts)
          .digest("base64url");
        const row = {
          ...report,
          kind,
          digest,
          publishedOn: filedOn,
          irregular: false,
          amounts: JSON.parse(amounts),
        };
        added +=
          (await tx.insert(financialStatements).values(row).onConflictDoNothing()).rowCount ?? 0;
      }
    }
    for (const row of data.dividends ?? []) {
      added +=
        (await tx.insert(financialDividends).values(row).onConflictDoNothing()).rowCount ?? 0;
    }
    for (const row of data.filings ?? []) {
      added += (await tx.insert(financialFilings).values(row).onConflictDoNothing()).rowCount ?? 0;
    }
    return added;
  });
}
