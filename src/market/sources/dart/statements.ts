import type { FiscalQuarter, StatementKind, StatementLine } from "../../financial-types.ts";
import { DartError } from "./errors.ts";
import { RECEIPT_NUMBER } from "./filings.ts";
import type { Row } from "./http.ts";

/**
 * A report's statements, either consolidated or separate. DART sends only the newest version, and
 * no dates.
 */
export interface DartStatements {
  readonly receipt: string;
  readonly currency: string;
  readonly statements: Partial<Record<StatementKind, StatementLine[]>>;
}

/** The statement of changes in equity, `SCE`, is left out. */
const KINDS: ReadonlyMap<unknown, StatementKind> = new Map([
  ["BS", "BALANCE_SHEET"],
  ["IS", "INCOME"],
  ["CIS", "COMPREHENSIVE_INCOME"],
  ["CF", "CASH_FLOW"],
]);

/** Reads the rows of `fnlttSinglAcntAll`. Returns undefined if none belongs to a statement. */
export function readStatements(
  rows: readonly Row[],
  quarter: FiscalQuarter,
): DartStatements | undefined {
  const statements: DartStatements["statements"] = {};
  const currencies = new Set<string>();
  for (const row of rows) {
    const kind = KINDS.get(row.sj_div);
    if (!kind) continue;
    statements[kind] ??= [];
    statements[kind].push({
      accountId: String(row.account_id ?? ""),
      name: String(row.account_nm ?? ""),
      ...amountsOf(row, kind, quarter),
    });
    currencies.add(String(row.currency).trim());
  }
  const [currency] = currencies;
  if (currency === undefined) return undefined;
  if (currencies.size > 1 || !/^[A-Z]{3}$/.test(currency)) {
    throw new DartError("request", "DART's statements do not name one currency.");
  }
  return { receipt: receiptOf(rows), currency, statements };
}

/** The receipt number that all rows of an answer share. */
export function receiptOf(rows: readonly Row[]): string {
  const receipt = String(rows[0]?.rcept_no);
  if (!RECEIPT_NUMBER.test(receipt) || rows.some((row) => row.rcept_no !== receipt)) {
    throw new DartError("request", "DART's answer does not name one receipt number.");
  }
  return receipt;
}

/**
 * The period that a field covers depends on the statement and the report. In the field names,
 * `thstrm` is 당기, `frmtrm` is 전기, `bfefrmtrm` is 전전기, and `add` is 누적.
 */
function amountsOf(
  row: Row,
  kind: StatementKind,
  quarter: FiscalQuarter,
): Omit<StatementLine, "accountId" | "name"> {
  const amount = (field: string): bigint | null => parseAmount(row[field]);
  if (quarter === 4) {
    return {
      current: amount("thstrm_amount"),
      prior: amount("frmtrm_amount"),
      beforePrior: amount("bfefrmtrm_amount"),
    };
  }
  if (kind === "BALANCE_SHEET") {
    return { current: amount("thstrm_amount"), prior: amount("frmtrm_amount") };
  }
  if (kind === "CASH_FLOW") {
    return { current: amount("thstrm_amount"), prior: amount("frmtrm_q_amount") };
  }
  const [threeMonths, priorThreeMonths] = [amount("thstrm_amount"), amount("frmtrm_q_amount")];
  // In the first quarter, the year to date is the same three months, and some filers leave it out.
  return {
    current: amount("thstrm_add_amount") ?? (quarter === 1 ? threeMonths : null),
    prior: amount("frmtrm_add_amount") ?? (quarter === 1 ? priorThreeMonths : null),
    quarter: threeMonths,
    priorQuarter: priorThreeMonths,
  };
}

/** Returns null for anything but a whole number, such as an empty cell or cents per share. */
function parseAmount(value: unknown): bigint | null {
  const digits = typeof value === "string" ? value.replaceAll(",", "").trim() : "";
  return /^-?\d{1,30}$/.test(digits) ? BigInt(digits) : null;
}
