import { mapInSlices } from "../../platform/async.ts";
import type { Day } from "../../platform/dates.ts";
import type { ScreenRow } from "./screener.ts";

/** Without it, Excel reads the file in the system's code page and garbles Korean. */
const BYTE_ORDER_MARK = "\ufeff";
/** Text that a spreadsheet would read as a formula, a number, a date or a boolean. */
const NOT_TEXT = /^\s*[=+\-@＝＋－＠]|^[\t\r]|^(?!e)[\d\s.,:/%$₩()e+-]+$|^(true|false)$/i;

export async function screenCsv(
  rows: readonly ScreenRow[],
  date: Day | null,
  metrics: readonly string[],
): Promise<string> {
  const line = (cells: readonly unknown[]): string => `${cells.join(",")}\r\n`;
  const lines = await mapInSlices(rows, ({ code, name, market, values }) =>
    line([
      date,
      // Only this form keeps a code's leading zeros in Excel and shows no extra character.
      `"=""${code}"""`,
      textCell(name ?? ""),
      market,
      ...metrics.map((metric) => values[metric]),
    ]),
  );
  return BYTE_ORDER_MARK + line(["DATE", "CODE", "NAME", "MARKET", ...metrics]) + lines.join("");
}

/** A quoted cell that a spreadsheet shows as text. */
export function textCell(text: string): string {
  return `"${NOT_TEXT.test(text) ? "'" : ""}${text.replaceAll('"', '""')}"`;
}
