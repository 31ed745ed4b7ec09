import { FileError } from "../file-error.ts";
import type { DecimalMark } from "../types.ts";
import { type Cell, quoted, textOf } from "./rows.ts";

const MISSING = /^(|-+|—|null|nan|none|nat|n\/?a|#n\/a|<na>|\\n)$/i;
const MINUS = 0x2d;
const ZERO = 0x30;
const NUMBER_PATTERNS: Readonly<Record<DecimalMark, RegExp>> = {
  point: /^([+-]?)(\d*|[1-9]\d{0,2}(?:[, ']\d{3})+)(?:\.(\d*))?(?:e([+-]?\d+)|([kmb]))?$/i,
  comma: /^([+-]?)(\d*|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,(\d*))?(?:e([+-]?\d+)|([kmb]))?$/i,
};
const SUFFIX_POWERS: Readonly<Record<string, number>> = { k: 3, m: 6, b: 9 };
/** Any integer of this many digits is exact as a double. */
const EXACT_DIGITS = 15;

export function isMissing(cell: Cell): boolean {
  return MISSING.test(textOf(cell));
}

/** Reads numbers in one file's notation. */
export class NumberReader {
  /** Whether the last number read has lost digits before the decimal mark, as `9.5318E+11` has. */
  wasRounded = false;

  constructor(readonly decimal: DecimalMark) {}

  /** Returns null for a missing value, and NaN for text that is not a number. */
  read(cell: Cell, scale = 1): number | null {
    this.wasRounded = false;
    if (cell === "") return null;
    if (scale === 1) {
      if (typeof cell === "number") return cell;
      const plain = this.#readPlain(cell);
      if (plain !== undefined) return plain;
    }
    return this.#readFormatted(
      textOf(cell),
      typeof cell === "number" ? "point" : this.decimal,
      scale,
    );
  }

  /** Nearly every cell is like `-1100` or `0.37`, and needs no regular expression. */
  #readPlain(text: string): number | undefined {
    const start = text.charCodeAt(0) === MINUS ? 1 : 0;
    let value = 0;
    let digits = 0;
    let divisor = 0;
    for (let at = start; at < text.length; at++) {
      const digit = text.charCodeAt(at) - ZERO;
      if (digit >= 0 && digit <= 9) {
        value = value * 10 + digit;
        divisor *= 10;
        digits++;
      } else if (text[at] === "." && divisor === 0 && this.decimal === "point") {
        divisor = 1;
      } else {
        return undefined;
      }
    }
    if (digits === 0 || digits > EXACT_DIGITS) return undefined;
    if (divisor > 1) value /= divisor;
    return start ? 0 - value : value;
  }

  #readFormatted(text: string, decimal: DecimalMark, scale: number): number | null {
    if (MISSING.test(text)) return null;
    const [, sign, whole = "", fraction = "", exponent, suffix = ""] =
      NUMBER_PATTERNS[decimal].exec(stripDecoration(text)) ?? [];
    if (!whole && !fraction) return Number.NaN;
    const power =
      Number(exponent ?? SUFFIX_POWERS[suffix.toLowerCase()] ?? 0) + Math.round(Math.log10(scale));
    const value = Number(`${sign}${whole.replace(/\D/g, "")}.${fraction}e${power}`);
    this.wasRounded = power > fraction.length && (value !== 0 || scale > 1);
    return value === 0 ? 0 : value;
  }
}

/** Removes currency signs, units and the quoting that spreadsheets add. */
function stripDecoration(text: string): string {
  if (/^[+-]?[\d,.]+$/.test(text)) return text;
  return text
    .normalize("NFKC")
    .replace(/^="(.*)"$|^'/, "$1")
    .replace(/[₩\\]\s*|^KRW\s*|\s*(원|주|KRW)$/g, "")
    .replace(/[−–]/, "-")
    .replaceAll("’", "'")
    .replace(/^\((.*)\)$|^(.*\d)-$/, "-$1$2");
}

/** These match numbers in which the mark cannot be a thousands separator, such as `1.5`. */
const PROVES_DECIMAL_POINT = /\.(\d{1,2}|\d{4,})(?!\d)|(\d{4}|(?<![\d.,])0)\.\d|,\d{3}[,.]\d/;
const PROVES_DECIMAL_COMMA = /,(\d{1,2}|\d{4,})(?!\d)|(\d{4}|(?<![\d.,])0),\d|\.\d{3}[.,]\d/;

/**
 * `62,100` is read as 62100, as in Korea. `62.100` is ambiguous unless another number shows what
 * the point means.
 */
export function decimalMarkOf(sample: readonly Cell[]): DecimalMark {
  const texts = sample.filter(
    (cell): cell is string => typeof cell === "string" && /[.,]/.test(cell),
  );
  const points = texts.filter((text) => PROVES_DECIMAL_POINT.test(text)).length;
  const commas = texts.filter((text) => PROVES_DECIMAL_COMMA.test(text)).length;
  const withPointGroup = texts.find((text) => /\d\.\d{3}/.test(text));
  const commaGroupCount = texts.filter((text) => /\d,\d{3}/.test(text)).length;
  // One mistyped number must not turn every 62,100 into 62.1.
  if (commas > points && (withPointGroup !== undefined || commas * 2 > commaGroupCount)) {
    return "comma";
  }
  if (points > 0 || withPointGroup === undefined) return "point";
  throw new FileError(
    `The point in ${quoted(withPointGroup)} may mark thousands or decimals; pass --decimal point if it marks decimals, else --decimal comma.`,
  );
}
