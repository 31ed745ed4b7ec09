import { isDate } from "../cells/days.ts";
import { parseCode } from "../cells/identity.ts";
import { isMissing } from "../cells/numbers.ts";
import { type Cell, quoted, type Row, textOf } from "../cells/rows.ts";
import { HEADER_SEARCH_ROWS, meaningOf, splitTitle } from "../columns.ts";
import { FileError, WrongTableError } from "../file-error.ts";
import type { Report } from "../report.ts";
import { fitsHeader, type Reshaper } from "./reshaper.ts";

const MAX_LISTED_SYMBOLS = 5;

/** For each column, the stock and the item (Close, 거래량) that it holds. */
interface Labels {
  readonly symbols: readonly string[];
  readonly items: readonly string[];
  readonly names: readonly Cell[];
  /** The positions of the first and last row that label the columns. */
  readonly first: number;
  readonly last: number;
}

/** Picks the symbols whose columns are read. Throws if there is none. */
export type SymbolChoice = (symbols: readonly string[], report: Report) => string[];

const SYMBOL = /^[\^A-Z0-9][A-Z0-9.=^-]{0,14}$/i;
const INDEX_SYMBOL = /^[\^I]K[SQ]\d+$/;
/** `yahooOnly` is the field of the titles that only Yahoo Finance uses, such as Adj Close. */
const BAR_FIELD = /^(adjusted)?(open|high|low|close|volume)$|^yahooOnly$/i;

/**
 * Recognises a row for each day and a column for each stock and item (such as Close), as yfinance
 * and DataGuide write them.
 *
 * @param rows The first rows of a table.
 * @param delimited True for CSV and TSV, where a row can have the wrong number of cells.
 */
export function stocksInColumns(
  rows: readonly Row[],
  delimited: boolean,
  report: Report,
  chooseSymbols: SymbolChoice = koreanSymbols,
): Reshaper | undefined {
  const firstRows = rows.slice(0, HEADER_SEARCH_ROWS);
  const labels = labelsInTitles(firstRows) ?? labelsInRows(firstRows);
  if (!labels) return undefined;
  const { symbols, items, names, first, last } = labels;
  let rowsBeforeData = last + 1;
  while (
    rows[rowsBeforeData]?.cells.every((cell) => !/^[+-]?\d/.test(textOf(cell)) && !isDate(cell))
  ) {
    rowsBeforeData++;
  }
  const dateIndex = dateColumn(rows.slice(first, rowsBeforeData));

  const columnsBySymbol = new Map<string, Map<string, number>>();
  items.forEach((item, index) => {
    const symbol = symbols[index];
    if (!symbol || index === dateIndex || !meaningOf(item)) return;
    const columns = columnsBySymbol.get(symbol) ?? new Map<string, number>();
    if (columns.has(item)) {
      throw new FileError(`${symbol} has two columns named ${quoted(item)}; keep one.`);
    }
    columnsBySymbol.set(symbol, columns.set(item, index));
  });
  const titles = [
    ...new Set([...columnsBySymbol.values()].flatMap((columns) => [...columns.keys()])),
  ];
  const stocks = chooseSymbols([...columnsBySymbol.keys()], report).map((symbol) => {
    const indices = titles.map((title) => columnsBySymbol.get(symbol)?.get(title) ?? -1);
    return { symbol, indices, name: names[symbols.indexOf(symbol)] ?? "" };
  });

  const line = rows[last]?.line ?? 0;
  // A single stock is named in the heading, so that the file is refused if --code contradicts it.
  const onlyStock = stocks.length === 1 ? stocks[0] : undefined;
  const heading = onlyStock ? [{ line, cells: [`Ticker ${onlyStock.symbol}`] }] : [];
  const header = { line, cells: ["Date", onlyStock ? "" : "Code", "Name", ...titles] };
  return {
    rowsBeforeData,
    newHeaderRows: [...rows.slice(0, first), ...heading, header],
    *rowsOf(row) {
      if (delimited && !fitsHeader(row, items.length, report)) return;
      const { line, cells } = row;
      for (const { symbol, name, indices } of stocks) {
        const values = indices.map((index) => cells[index] ?? "");
        // The stock was not listed on that day.
        if (!onlyStock && values.every(isMissing)) continue;
        yield { line, cells: [cells[dateIndex] ?? "", onlyStock ? "" : symbol, name, ...values] };
      }
    },
  };
}

/** One row of titles such as `Close_005930.KS`. */
function labelsInTitles(rows: readonly Row[]): Labels | undefined {
  for (const [position, { cells }] of rows.entries()) {
    if (cells.some((cell) => meaningOf(cell)?.field === "close")) return undefined;
    const pairs = cells.map((cell) => splitTitle(textOf(cell)));
    if (pairs.filter((pair) => pair?.symbol && isBarItem(pair.item)).length < 2) continue;
    const symbols = pairs.map((pair) => pair?.symbol ?? "");
    return {
      symbols,
      items: pairs.map((pair) => pair?.item ?? ""),
      names: [],
      first: position,
      last: position,
    };
  }
  return undefined;
}

/** A row of symbols and a row of items, in either order. */
function labelsInRows(rows: readonly Row[]): Labels | undefined {
  const itemRowIndex = rows.findIndex(({ cells }) => cells.filter(isBarItem).length >= 2);
  const itemCells = rows[itemRowIndex]?.cells.map((cell) => textOf(cell).replace(/\.\d+$/, ""));
  if (!itemCells || itemCells.slice(1).some((cell) => meaningOf(cell)?.field === "code")) {
    return undefined;
  }
  const symbolRowIndex = rows.findIndex(
    (row, position) =>
      position !== itemRowIndex &&
      position <= itemRowIndex + 1 &&
      isSymbolRow(row, position < itemRowIndex),
  );
  const symbolCells = rows[symbolRowIndex]?.cells.map(textOf);
  if (!symbolCells) return undefined;
  // A line such as `Code,005930` above an ordinary header is only a heading.
  const count = (cells: readonly string[]): number => cells.slice(1).filter(Boolean).length;
  if (
    symbolRowIndex < itemRowIndex &&
    new Set(itemCells.filter(isBarItem)).size === itemCells.filter(isBarItem).length
  ) {
    if (count(symbolCells) < count(itemCells) && meaningOf(itemCells[0] ?? "")) return undefined;
  }

  const width = Math.max(symbolCells.length, itemCells.length);
  const first = Math.min(itemRowIndex, symbolRowIndex);
  const last = Math.max(itemRowIndex, symbolRowIndex);
  const names = rows
    .slice(first, last)
    .find(({ cells }) => meaningOf(cells[0] ?? "")?.field === "name");
  // A workbook merges the cells of the upper row.
  const labelsOf = (cells: readonly string[], isUpper: boolean): string[] => {
    let label = "";
    return Array.from({ length: width }, (_, index) => {
      label = index === 0 ? "" : cells[index] || (isUpper ? label : "");
      return label;
    });
  };
  return {
    symbols: labelsOf(symbolCells, symbolRowIndex === first),
    items: labelsOf(itemCells, itemRowIndex === first),
    names: names?.cells ?? [],
    first,
    last,
  };
}

function isBarItem(cell: Cell): boolean {
  return BAR_FIELD.test(meaningOf(cell)?.field ?? "");
}

function isSymbolRow({ cells: [label = "", ...cells] }: Row, isAboveItems: boolean): boolean {
  const symbols = cells.map(textOf).filter((text) => text && meaningOf(text)?.field !== "date");
  if (textOf(label) === "Ticker" && !isAboveItems) return symbols.length > 0;
  if (
    symbols.length === 0 ||
    !symbols.every((symbol) => SYMBOL.test(symbol) && !isMissing(symbol))
  ) {
    return false;
  }
  const field = meaningOf(label)?.field;
  if (field === "code" || /^(Symbols|Tickers)$/.test(textOf(label))) return true;
  if (textOf(label) !== "" && field !== "date") return false;
  return symbols.every(
    (symbol) => /[A-Z]/.test(symbol) || (isAboveItems && /^\d{6}$/.test(symbol)),
  );
}

function dateColumn(headerRows: readonly Row[]): number {
  for (const { cells } of headerRows) {
    const index = cells.findIndex(
      (cell) => meaningOf(splitTitle(textOf(cell))?.item ?? cell)?.field === "date",
    );
    if (index >= 0) return index;
  }
  return 0;
}

function koreanSymbols(symbols: readonly string[], report: Report): string[] {
  const others = symbols.filter((symbol) => !parseCode(symbol));
  const omittedCount = others.length - MAX_LISTED_SYMBOLS;
  const examples =
    others.slice(0, MAX_LISTED_SYMBOLS).join(", ") +
    (omittedCount > 0 ? ` and ${omittedCount} more` : "");
  const problem = `${examples} ${others.length === 1 ? "is not a Korean stock code" : "are not Korean stock codes"}`;
  if (others.length === symbols.length) {
    const hint = others.some((symbol) => INDEX_SYMBOL.test(symbol))
      ? " An index needs --index."
      : "";
    throw new WrongTableError(`${problem}; only Korean stocks can be imported.${hint}`);
  }
  if (others.length > 0) report.warn(`Some columns are passed over: ${problem}.`);
  return symbols.filter((symbol) => parseCode(symbol));
}
