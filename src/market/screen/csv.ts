import { mapInSlices } from "../../platform/async.ts";
import type { Screen } from "./screen.ts";

/** Without it, Excel reads the file in the system's code page and garbles Korean. */
export const BYTE_ORDER_MARK = "\ufeff";
/** Text that a spreadsheet would read as a formula, a number, a date or a boolean. */
const NOT_TEXT = /^\s*[=+\-@＝＋－＠]|^[\t\r]|^(?!e)[\d\s.,:/%$₩()e+-]+$|^(true|false)$/i;

/** Every match as a file for Excel. A ranked screen has the column `RANK` before the metrics. */
export async function screenCsv(screen: Screen, metrics: readonly string[]): Promise<string> {
  const { day, isRanked } = screen;
  const line = (cells: readonly unknown[]): string => `${cells.join(",")}\r\n`;
  const lines = await mapInSlices(screen.all(), ({ code, name, market, rank, value }) =>
    line([
      day.date,
      codeCell(code),
      textCell(name ?? ""),
      market,
      ...(isRanked ? [rank] : []),
      ...metrics.map(value),
    ]),
  );
  const header = ["DATE", "CODE", "NAME", "MARKET", ...(isRanked ? ["RANK"] : []), ...metrics];
  return BYTE_ORDER_MARK + line(header) + lines.join("");
}

/** Only this form keeps a code's leading zeros in Excel and shows no extra character. */
export function codeCell(code: string): string {
  return `"=""${code}"""`;
}

/** A quoted cell that a spreadsheet shows as text. */
export function textCell(text: string): string {
  return `"${NOT_TEXT.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;
}
