import type { FiledDividends } from "../../financial-types.ts";
import type { Row } from "./http.ts";
import { receiptOf } from "./statements.ts";

export type DartDividends = Pick<
  FiledDividends,
  "receipt" | "perCommonShare" | "perPreferredShare" | "total"
>;

const PER_SHARE_ROW = "주당현금배당금(원)";
const TOTAL_ROW = "현금배당금총액(백만원)";
const WON_PER_MILLION = 1_000_000;

// In DART's rows, `se` (구분) is the row's title, `stock_knd` its share class, and `thstrm` (당기)
// the amount of the current period.

/** Reads the rows of `alotMatter` (배당에 관한 사항): cash dividends for the year to date. */
export function readDividends(rows: readonly Row[]): DartDividends {
  const rowsNamed = (name: string): Row[] =>
    rows.filter(({ se }) => String(se).replaceAll(/\s/g, "") === name);
  const perShareRows = rowsNamed(PER_SHARE_ROW);
  const perShareRowsOf = (shareClass: ShareClass): Row[] =>
    perShareRows.filter((row) => shareClassOf(row) === shareClass);
  // A company with one class of shares often does not name it.
  const commonRows = perShareRowsOf("COMMON");
  const common = singleAmountOf(commonRows.length > 0 ? commonRows : perShareRowsOf("UNNAMED"));
  const preferred = singleAmountOf(perShareRowsOf("PREFERRED"));
  const totalMillions = singleAmountOf(rowsNamed(TOTAL_ROW));

  // A dash means "none" only if the other rows agree. Otherwise the filer left the cell out.
  const paysPerShare = Boolean(common || preferred);
  const lacksTotal = totalMillions === null || (totalMillions === 0 && paysPerShare);
  const lacksPerShare = Boolean(totalMillions) && !paysPerShare;
  return {
    receipt: receiptOf(rows),
    perCommonShare: lacksPerShare ? null : common,
    perPreferredShare: lacksPerShare ? null : preferred,
    total: lacksTotal ? null : BigInt(Math.round(totalMillions * WON_PER_MILLION)),
  };
}

type ShareClass = "COMMON" | "PREFERRED" | "UNNAMED" | "OTHER";

function shareClassOf(row: Row): ShareClass {
  const name = String(row.stock_knd ?? "").trim();
  if (name.includes("보통")) return "COMMON";
  if (/우선|종류/.test(name)) return "PREFERRED";
  return name === "" || name === "-" ? "UNNAMED" : "OTHER";
}

/**
 * The one amount that the rows state, or 0 if all have a dash. Returns null if there is no row, if
 * a cell is not a number, or if the rows differ, as when major shareholders get less (차등배당).
 */
function singleAmountOf(rows: readonly Row[]): number | null {
  const cells = rows.map(({ thstrm }) => String(thstrm).replaceAll(",", "").trim());
  if (cells.length === 0 || !cells.every((cell) => /^(-|\d{1,15}(\.\d+)?)$/.test(cell))) {
    return null;
  }
  const amounts = new Set(cells.filter((cell) => cell !== "-").map(Number));
  const [amount = 0] = amounts;
  return amounts.size > 1 ? null : amount;
}
