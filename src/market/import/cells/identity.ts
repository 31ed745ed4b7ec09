// Parses the cells that identify a stock: its code, market and name.
import { type MarketName, STOCK_CODE } from "../../types.ts";
import { isMissing } from "./numbers.ts";
import { type Cell, copyString, textOf } from "./rows.ts";

const MARKETS: readonly [RegExp, MarketName][] = [
  [/^(KOSPI|STK|코스피|유가|유가증권|거래소)(시장)?$/, "KOSPI"],
  [/^(KOSDAQ|KSQ|코스닥)(GLOBAL|글로벌|시장)?$/, "KOSDAQ"],
  [/^(KONEX|KNX|코넥스)(시장)?$/, "KONEX"],
];
const MAX_CACHED = 200_000;

/**
 * The code in `005930`, `5930`, `5930.0`, `A005930`, `'005930`, `005930.KS` or a common share's
 * ISIN.
 */
export function parseCode(cell: Cell): string | undefined {
  if (typeof cell === "string" && /^(?!0{6})\d{6}$/.test(cell)) return cell;
  const text = textOf(cell)
    .normalize("NFKC")
    .toUpperCase()
    .replace(/^="(.*)"$|^'|^KRX:/, "$1")
    .replace(/\.(K[SQ]|0+)$/, "")
    // A preferred share's ISIN does not contain its code.
    .replace(/^A(\w{6})$|^KR7(\w{5}0)00\d$/, "$1$2");
  const code = /^\d+$/.test(text) ? text.padStart(6, "0") : text;
  // Stock codes do not start with a letter. Codes such as DataGuide's IKS200 are indices.
  return STOCK_CODE.test(code) && /^(Q?\d|SIM)/.test(code) && /[1-9]/.test(code) ? code : undefined;
}

export function parseMarket(cell: Cell): MarketName | undefined {
  const text = textOf(cell)
    .normalize("NFKC")
    .toUpperCase()
    .replace(/[^\p{L}\d]/gu, "");
  return MARKETS.find(([pattern]) => pattern.test(text))?.[1];
}

/** Returns a name or label on one line, in Unicode NFC. PostgreSQL would refuse a NUL in it. */
export function parseText(cell: Cell): string | undefined {
  if (typeof cell === "string" && /^[A-Z]*[가-힣]+$/.test(cell)) return copyString(cell);
  if (isMissing(cell)) return undefined;
  return (
    copyString(
      textOf(cell)
        .normalize()
        .replace(/[\p{Cc}\s]+/gu, " ")
        .trim(),
    ) || undefined
  );
}

/** A file repeats the same few thousand codes and dates, so each spelling is parsed once. */
export function memoized<T>(parse: (cell: Cell) => T | undefined): (cell: Cell) => T | undefined {
  const known = new Map<Cell, T>();
  return (cell) => {
    let value = known.get(cell);
    if (value !== undefined) return value;
    const key = copyString(cell);
    value = parse(key);
    if (value !== undefined && known.size < MAX_CACHED) known.set(key, value);
    return value;
  };
}
