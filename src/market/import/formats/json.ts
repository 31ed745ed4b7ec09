import { BATCH_ROWS, type Cell, type Row } from "../cells/rows.ts";
import { type Field, isKnownTitle, meaningOf } from "../columns.ts";
import { FileError, NoTableError } from "../file-error.ts";
import { type JsonRecord, RecordFinder } from "./json-records.ts";
import { JsonScanner } from "./json-scanner.ts";

/**
 * Limits the columns with unknown titles. Records whose keys all differ would otherwise make a
 * table of any width.
 */
const MAX_UNKNOWN_COLUMNS = 200;

/**
 * Yields the rows in JSON or JSON Lines. The header is line 0, so that the line of a row is the
 * number of its record.
 */
export async function* jsonRows(pieces: AsyncIterable<string>): AsyncGenerator<Row[]> {
  let layout: Layout | undefined;
  try {
    for await (const records of recordBatches(pieces)) {
      if (!layout) {
        layout = new Layout(records);
        yield [{ line: 0, cells: layout.header }];
      }
      yield layout.rowsOf(records);
    }
  } catch (error) {
    // Once rows were found, the file is a damaged table and not some other document.
    throw layout && error instanceof NoTableError ? new FileError(error.message) : error;
  }
  if (!layout) throw new NoTableError("The JSON holds no rows of prices or of a listing.");
}

async function* recordBatches(pieces: AsyncIterable<string>): AsyncGenerator<JsonRecord[]> {
  const finder = new RecordFinder();
  const scanner = new JsonScanner(finder);
  let batch: JsonRecord[] = [];
  try {
    for await (const piece of pieces) {
      scanner.write(piece);
      for (const record of finder.take()) {
        batch.push(record);
        if (batch.length < BATCH_ROWS) continue;
        yield batch;
        batch = [];
      }
    }
    scanner.end();
  } catch (error) {
    throw batch.length > 0 && error instanceof NoTableError ? new FileError(error.message) : error;
  }
  if (batch.length > 0) yield batch;
}

/**
 * The columns that the first records show. The first column holds the records' labels, as pandas'
 * index does.
 */
class Layout {
  readonly header: string[] = [""];
  readonly #positions = new Map<string, number>();
  /**
   * A group is the array or object that holds a record. These groups hold something other than
   * prices, such as a schema or a summary.
   */
  readonly #ignoredGroups = new Set<string>();
  readonly #addsCodeColumn: boolean;
  #line = 0;

  constructor(sample: readonly JsonRecord[]) {
    const titlesByGroup = new Map<string, Set<string>>();
    for (const { group, titles } of sample) {
      const known = titlesByGroup.get(group) ?? new Set();
      for (const title of titles) known.add(title);
      titlesByGroup.set(group, known);
    }
    const hasPrices = [...titlesByGroup.values()].some((titles) => hasField(titles, "close"));
    for (const [group, titles] of titlesByGroup) {
      if (hasPrices && !hasField(titles, "close")) {
        this.#ignoredGroups.add(group);
      } else {
        for (const title of titles) this.#addColumn(title);
      }
    }
    this.#addsCodeColumn =
      !hasField(this.header, "code") && sample.some(({ code }) => code !== undefined);
    if (this.#addsCodeColumn) this.header.push("Code");
  }

  rowsOf(records: readonly JsonRecord[]): Row[] {
    const rows: Row[] = [];
    for (const { titles, cells: values, label, group, code } of records) {
      if (this.#ignoredGroups.has(group)) continue;
      const cells = Array<Cell>(this.header.length).fill("");
      cells[0] = label;
      titles.forEach((title, index) => {
        const position = this.#positions.get(title);
        if (position) cells[position] = values[index] ?? "";
      });
      if (this.#addsCodeColumn) cells[cells.length - 1] = code ?? "(none)";
      this.#line++;
      rows.push({ line: this.#line, cells });
    }
    return rows;
  }

  #addColumn(title: string): void {
    if (
      this.#positions.has(title) ||
      (this.header.length > MAX_UNKNOWN_COLUMNS && !isKnownTitle(title))
    ) {
      return;
    }
    this.#positions.set(title, this.header.length);
    this.header.push(title);
  }
}

function hasField(titles: Iterable<string>, field: Field): boolean {
  return [...titles].some((title) => meaningOf(title)?.field === field);
}
