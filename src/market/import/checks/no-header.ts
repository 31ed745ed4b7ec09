import { isDate, looksLikeDate } from "../cells/days.ts";
import { parseCode } from "../cells/identity.ts";
import { NumberReader } from "../cells/numbers.ts";
import { type Row, textOf } from "../cells/rows.ts";
import { HEADER_SEARCH_ROWS, meaningOf } from "../columns.ts";
import { type FileError, NoTableError, WrongTableError } from "../file-error.ts";

export const NO_HEADER =
  "No header names the columns of prices (종가, Close) or of a listing (종목코드, 종목명).";

/** The end of a message about a table that has one column for each stock. */
const WIDE_SHEET_EXPLANATION =
  "(a wide sheet), so each day has one value and no volume; a bar needs a close and a volume, on a row for each stock and day.";

/** Explains why rows with dates and numbers have no usable header. Undefined for other rows. */
export function missingHeaderError(rows: readonly Row[]): FileError | undefined {
  // Without a header, the separator was not found either.
  const lines = rows
    .slice(0, HEADER_SEARCH_ROWS)
    .map(({ cells }) =>
      (/[\t;|]/.test(textOf(cells[0])) ? cells.join().split(/[\t;|]/) : cells).map(textOf),
    )
    .filter((cells) => cells.filter(Boolean).length > 1);
  // "point" is the decimal mark, as in 1,234.5.
  const numbers = new NumberReader("point");
  const isNumber = (text: string): boolean => Number.isFinite(numbers.read(text));
  const isData = (cells: readonly string[]): boolean =>
    cells.slice(0, 3).some(isDate) && cells.filter(isNumber).length >= cells.length / 2;

  // `WrongTableError`: the header is understood, but such a table cannot be imported.
  // `NoTableError`: no header is understood.
  const [first = [], second = []] = lines;
  const [label = "", ...titles] = first;
  const isDateColumn = label === "" || meaningOf(label)?.field === "date";
  if (isDateColumn && looksLikeDate(second[0] ?? "")) {
    if (titles.every((title) => title.length >= 6 && parseCode(title))) {
      return new WrongTableError(`The stocks are column titles ${WIDE_SHEET_EXPLANATION}`);
    }
    // Unknown titles may be company names, or the names of prices in another language.
    if (titles.length >= 2 && isData(second)) {
      return new NoTableError(
        `No column is named 종가 or Close. It seems that the stocks are column titles ${WIDE_SHEET_EXPLANATION} If the columns are one stock's prices, rename them.`,
      );
    }
  }
  if (first.length < 3 || !isData(first)) return undefined;
  return new NoTableError(
    "The file has no header row; add a first line that names its columns in their order, such as 날짜,시가,고가,저가,종가,거래량 or Date,Open,High,Low,Close,Volume.",
  );
}
