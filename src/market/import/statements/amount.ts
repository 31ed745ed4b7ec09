import type { Cell } from "../cells/rows.ts";

/** Excel keeps this many digits of a number, and writes zeros for the rest. */
const EXCEL_DIGITS = 15;
const [COMMA, MINUS, ZERO] = [0x2c, 0x2d, 0x30];
/** Other programs may drop the commas, add `.0`, or show a negative number in brackets. */
const REFORMATTED_AMOUNT = /^([-(]?)(\d+|\d{1,3}(?:,\d{3})+)(?:\.(\d+))?\)?$/;

/**
 * Reads an integer amount of a financial statement exactly. Returns null for an empty cell and for
 * a fraction, which only per-share lines have. Returns undefined if the cell is not a number or has
 * lost digits.
 */
export function parseAmount(cell: Cell | undefined): bigint | null | undefined {
  if (cell === undefined || cell === "") return null;
  if (typeof cell === "number") {
    if (Math.abs(cell) >= 10 ** EXCEL_DIGITS) return undefined;
    return Number.isInteger(cell) ? BigInt(cell) : null;
  }
  const fastResult = parseWithCommas(cell);
  if (Number.isSafeInteger(fastResult)) return BigInt(fastResult);
  const text = cell.normalize("NFKC").replace("−", "-").trim();
  if (text === "" || text === "-") return null;
  const [, sign, digits, fraction = ""] = REFORMATTED_AMOUNT.exec(text) ?? [];
  if (!digits || text.startsWith("(") !== text.endsWith(")")) return undefined;
  if (/[1-9]/.test(fraction)) return null;
  // `1.000` may be a thousand that was written with a point.
  if (fraction.length === 3) return undefined;
  const amount = BigInt(digits.replaceAll(",", ""));
  return sign ? -amount : amount;
}

/** Reads DART's own form, such as `-1,234,567`, several times faster than a pattern. Else NaN. */
function parseWithCommas(text: string): number {
  const start = text.charCodeAt(0) === MINUS ? 1 : 0;
  if ((text.length - start) % 4 === 0) return Number.NaN;
  let value = 0;
  for (let index = start; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if ((text.length - index) % 4 === 0) {
      if (code !== COMMA) return Number.NaN;
    } else if (code >= ZERO && code <= ZERO + 9) {
      value = value * 10 + (code - ZERO);
    } else {
      return Number.NaN;
    }
  }
  return start === 1 ? -value : value;
}
