import type { Cell } from "../cells/rows.ts";

/** Excel keeps this many digits of a number, and writes zeros for the rest. */
const EXCEL_DIGITS = 15;
const GROUPED = /^-?\d{1,3}(,\d{3})*$/;
/** Other programs may drop the commas, add `.0`, or show a negative number in brackets. */
const RESAVED = /^([-(]?)(\d+|\d{1,3}(?:,\d{3})+)(?:\.(\d+))?\)?$/;

/**
 * Reads a whole amount exactly. Returns null for an empty cell and for a fraction, which only
 * per-share lines have. Returns undefined if the cell is no number or has lost digits.
 */
export function parseAmount(cell: Cell | undefined): bigint | null | undefined {
  if (cell === undefined || cell === "") return null;
  if (typeof cell === "number") {
    if (Math.abs(cell) >= 10 ** EXCEL_DIGITS) return undefined;
    return Number.isInteger(cell) ? BigInt(cell) : null;
  }
  if (GROUPED.test(cell)) return BigInt(cell.replaceAll(",", ""));
  const text = cell.normalize("NFKC").replace("−", "-").trim();
  if (text === "" || text === "-") return null;
  const [, sign, digits, fraction = ""] = RESAVED.exec(text) ?? [];
  if (!digits || text.startsWith("(") !== text.endsWith(")")) return undefined;
  if (/[1-9]/.test(fraction)) return null;
  // `1.000` may be a thousand that was written with a point.
  if (fraction.length === 3) return undefined;
  const amount = BigInt(digits.replaceAll(",", ""));
  return sign ? -amount : amount;
}
