import type { Basis } from "../bar-row.ts";
import { looksLikeDate } from "./cells/days.ts";
import { isMissing } from "./cells/numbers.ts";
import { type Cell, cellAt, quoted, type Row, textOf } from "./cells/rows.ts";
import {
  type Column,
  type Columns,
  countFields,
  type Field,
  HEADER_SEARCH_ROWS,
  meaningOf,
  scaleOf,
} from "./columns.ts";
import { FileError } from "./file-error.ts";

/** A table's header row, and what its titles mean. */
export interface Header {
  readonly columns: Columns;
  readonly titles: readonly string[];
  /** The text above the header. */
  readonly preamble: string;
  /** Set where the titles say that the prices are adjusted, as 수정주가 does. */
  readonly basis: Basis | undefined;
  /** How many of the table's rows come before its data. */
  readonly rowsBeforeData: number;
}

const MUST_BE_UNIQUE: readonly Field[] = ["code", "date", "open", "high", "low", "close", "volume"];

/** Finds the header among a table's first rows: the one that names the most fields. */
export function findHeader(rows: readonly Row[]): Header | undefined {
  const scores = rows.slice(0, HEADER_SEARCH_ROWS).map(({ cells }) => countFields(cells));
  const best = Math.max(...scores);
  let position = scores.indexOf(best);
  // In a web page, titles that span two rows appear in both. The lower row is used.
  while (scores[position + 1] === best) position++;
  const row = rows[position];
  if (!row || best < 2) return undefined;

  const titles = row.cells.map(textOf);
  const preamble = rows
    .slice(0, position)
    .map(({ cells }) => cells.join(" "))
    .join("\n");
  const columns = mapColumns(row);
  applyLsSecuritiesTitles(columns, titles);
  const basis = chooseAdjustedColumns(columns);
  applyUnitNote(columns, preamble);

  let rowsBeforeData = position + 1;
  // pandas puts the name of its index (the row labels) in a row of its own below a header of
  // several rows.
  const [indexName = "", ...others] = rows[rowsBeforeData]?.cells ?? [];
  if (meaningOf(indexName)?.field === "date" && others.every((cell) => cell === "")) {
    columns.date = { index: 0, title: textOf(indexName), scale: 1 };
    rowsBeforeData++;
  }
  const sample = rows.slice(rowsBeforeData, rowsBeforeData + HEADER_SEARCH_ROWS);
  detectPandasIndex(columns, titles, sample);
  const [first] = sample;
  if (!columns.date && first && looksLikeDate(cellAt(first, columns.time))) {
    columns.date = columns.time;
    columns.time = undefined;
  }
  // Kiwoom's later pages have a code column with nothing in it.
  if (first && rows.slice(rowsBeforeData).every((row) => isMissing(cellAt(row, columns.code)))) {
    columns.code = undefined;
  }
  return { columns, titles, preamble, basis, rowsBeforeData };
}

export function mapColumns({ cells, line }: Row): Columns {
  const columns: Columns = {};
  const ranks = new Map<Field, number>();
  cells.forEach((cell, index) => {
    // pandas renames the second Close to Close.1.
    const meaning = meaningOf(textOf(cell).replace(/\.\d+$/, ""));
    if (!meaning) return;
    // Of several titles for one field, the lowest `rank` wins. `scale` multiplies the values.
    const { field, rank, scale } = meaning;
    const bestRank = ranks.get(field) ?? Number.POSITIVE_INFINITY;
    if (rank === bestRank && MUST_BE_UNIQUE.includes(field)) {
      throw new FileError(
        `Line ${line} has two columns named ${quoted(cell)}; keep one, or give each stock its own rows.`,
      );
    }
    if (rank >= bestRank) return;
    ranks.set(field, rank);
    columns[field] = { index, title: textOf(cell), scale };
  });
  return columns;
}

/**
 * LS Securities uses these titles differently: `diff` is the percentage, and `changerate` is the
 * turnover.
 */
function applyLsSecuritiesTitles(columns: Columns, titles: readonly string[]): void {
  if (!titles.includes("jdiff_vol") && !titles.includes("diff_vol")) return;
  const named = (title: string, scale = 1): Column | undefined =>
    titles.includes(title) ? { index: titles.indexOf(title), title, scale } : undefined;
  columns.tradedValue = named("value", 1e6);
  columns.percent = named("diff");
  columns.change = named("change");
  columns.ambiguousChange = undefined;
}

/**
 * Uses the adjusted columns if the raw columns do not make a full bar. The two kinds are never
 * mixed.
 */
function chooseAdjustedColumns(columns: Columns): Basis | undefined {
  // `yahooOnly` is a column with one of Yahoo Finance's titles, such as `Adj Close`.
  const close = columns.adjustedClose ?? (columns.adjustedOpen && columns.yahooOnly);
  if (!close || (columns.close && (columns.open || !columns.adjustedOpen))) return undefined;
  columns.open = columns.adjustedOpen;
  columns.high = columns.adjustedHigh;
  columns.low = columns.adjustedLow;
  columns.close = close;
  columns.volume = columns.adjustedVolume ?? columns.volume;
  // The change belongs to the raw close, so it is not used.
  columns.change = undefined;
  columns.ambiguousChange = undefined;
  return columns.adjustedVolume ? "ADJUSTED" : "PRICE_ADJUSTED";
}

/** Applies a note such as `(단위: 원, 천주, 백만원)` to the columns whose titles have no unit. */
function applyUnitNote(columns: Columns, preamble: string): void {
  const note = /단위(.*)/.exec(preamble)?.[1] ?? "";
  const fieldsByUnit = {
    주: ["volume", "listedShares"],
    원: ["tradedValue", "marketCap"],
  } as const;
  for (const [, multiple = "", unit] of note.matchAll(/(천|백만|십억|억|만)\s*(주|원)/g)) {
    for (const field of fieldsByUnit[unit as "주" | "원"]) {
      const column = columns[field];
      if (column && !/[([]/.test(column.title)) {
        columns[field] = { ...column, scale: scaleOf(multiple) ?? 1 };
      }
    }
  }
}

/**
 * Finds dates or codes in an unnamed pandas index. Most often such an index has only row numbers.
 */
function detectPandasIndex(
  columns: Columns,
  titles: readonly string[],
  sample: readonly Row[],
): void {
  titles.forEach((title, index) => {
    if (!/^(|index|level_[01]|Unnamed: [01])$/.test(title) || index > 2) return;
    const column = { index, title: "index", scale: 1 };
    const cells = sample.map((row) => cellAt(row, column)).filter((cell) => cell !== "");
    const [first] = cells;
    if (first === undefined) return;
    if (looksLikeDate(first) && cells.filter(looksLikeDate).length >= cells.length / 2) {
      columns.date ??= column;
    } else if (
      cells.every((cell) => /^\d[0-9A-Z]{5}$/.test(textOf(cell))) &&
      cells.some(startsWithZero)
    ) {
      columns.code ??= column;
    }
  });
}

function startsWithZero(cell: Cell): boolean {
  return textOf(cell).startsWith("0");
}

const TOTAL = /^(합\s*계|총\s*계|소\s*계|평\s*균|(grand )?totals?|sum|average):?$/i;

/** Returns a reason to skip an unreadable row that is not data, such as a total or a note. */
export function nonDataReason({ cells, line }: Row, { titles }: Header): string | undefined {
  const texts = cells.map(textOf);
  const filled = texts.filter(Boolean);
  const [first = ""] = filled;
  if (filled.length === 0) return "the row is empty";
  if (countFields(filled) >= 2) {
    if (titles.every((title, index) => title === (texts[index] ?? ""))) {
      return "the header is repeated";
    }
    throw new FileError(
      `Line ${line} starts a table with other columns; give each table its own file.`,
    );
  }
  if (filled.slice(0, 2).some((text) => TOTAL.test(text))) return "the row is a total";
  return filled.length === 1 && !/^\w?\d/.test(first) ? "the row is a note" : undefined;
}
