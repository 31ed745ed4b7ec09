// Detects which market index a file, a sheet or a row is about, from its names.
import type { IndexCode } from "../../index-types.ts";

/** What may be between the parts of a name, as in `KOSPI_200`. */
const SPACE = "[ _-]?";
const KOSPI = "(?:kospi|코스피)";
const KOSDAQ = "(?:kosdaq|코스닥)";

/** Each pattern is tried where the ones before it did not match. */
const PATTERNS: readonly (readonly [string, string])[] = [
  ["KOSPI200", `(?:${KOSPI}|i?ks|kpi)${SPACE}200(?!\\d)`],
  ["KOSPI 50 or 100", `(?:${KOSPI}|ks)${SPACE}(?:50|100)(?!\\d)`],
  ["KOSDAQ 150", `(?:${KOSDAQ}|kq)${SPACE}150(?!\\d)`],
  ["a KRX index", `krx${SPACE}[13]00(?!\\d)`],
  ["KOSPI", `${KOSPI}|ks11|iks001`],
  ["KOSDAQ", `${KOSDAQ}|kq11|ikq001`],
  ["a foreign index", `nasdaq|나스닥|s&p|sp500|nikkei|닛케이|\\^(?:gspc|ixic|dji|n225|hsi)`],
];
const NAMED_INDEX = new RegExp(
  `(?<![a-z])(?:${PATTERNS.map(([, pattern]) => `(${pattern})`).join("|")})(?![a-z])`,
  "gi",
);

/** The indices that a file name, a sheet name or a heading mentions. */
export function indicesNamedIn(text: string): string[] {
  const names = [...text.normalize("NFKC").matchAll(NAMED_INDEX)].flatMap(
    ([, ...groups]) => PATTERNS[groups.findIndex(Boolean)]?.[0] ?? [],
  );
  return [...new Set(names)];
}

const ROW_LABELS: Readonly<Record<IndexCode, RegExp>> = {
  KOSPI: /^(kospi|코스피|ks11|iks001|종합(주가)?|kospicomposite)(지수|index)?$/,
  KOSDAQ: /^(kosdaq|코스닥|kq11|ikq001|(코스닥|kosdaq)(종합|composite))(지수|index)?$/,
  KOSPI200: /^(kospi|코스피|i?ks|kpi)200(지수|index)?$/,
};

/** Whether a row's name or symbol is exactly that of the index. 코스피 200 정보기술 is not. */
export function isLabelOf(code: IndexCode, label: string): boolean {
  const letters = label
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\d]/gu, "");
  return ROW_LABELS[code].test(letters);
}
