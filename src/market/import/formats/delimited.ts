import type { Row } from "../cells/rows.ts";
import { countFields, HEADER_SEARCH_ROWS } from "../columns.ts";
import { FileError, overLimit } from "../file-error.ts";
import { LIMITS } from "../limits.ts";

const SEPARATORS = [",", "\t", ";", "|"];
const QUOTE = 0x22;
const SPACE = 0x20;
const LF = 0x0a;
const CR = 0x0d;

/** Splits CSV or TSV into rows. Yields one batch for each piece of text. */
export async function* delimitedRows(pieces: AsyncIterable<string>): AsyncGenerator<Row[]> {
  let splitter: RowSplitter | undefined;
  for await (const piece of pieces) {
    splitter ??= new RowSplitter(separatorOf(piece));
    yield splitter.split(piece);
  }
  if (splitter) yield splitter.finish();
}

/**
 * Returns the separator that gives the most known column names. Counting separators would fail on
 * numbers like `1,234`.
 */
function separatorOf(start: string): string {
  const lines = start.split(/[\r\n]+/, HEADER_SEARCH_ROWS);
  const scores = SEPARATORS.map((separator) =>
    Math.max(...lines.map((line) => countFields(line.split(separator)))),
  );
  return SEPARATORS[scores.indexOf(Math.max(...scores))] ?? ",";
}

/** Splits text into rows and cells. A row may continue in the next piece of text. */
class RowSplitter {
  readonly #separator: number;
  /** The start of a row whose end has not come yet. */
  #rest = "";
  #line = 1;

  constructor(separator: string) {
    this.#separator = separator.charCodeAt(0);
  }

  split(piece: string): Row[] {
    // V8 scans the result of `join` faster than that of `+`, which it stores in two pieces.
    const text = [this.#rest, piece].join("");
    const rows: Row[] = [];
    let start = 0;
    for (let next = 0; next >= 0; next = this.#readRow(text, start, rows)) start = next;
    this.#rest = text.slice(start);
    if (this.#rest.length > LIMITS.lineCharacters) {
      throw overLimit(
        `Line ${this.#line} is over ${LIMITS.lineCharacters} characters long, or leaves a quote open.`,
      );
    }
    return rows;
  }

  finish(): Row[] {
    // Old DOS programs end a file with Ctrl-Z.
    if (this.#rest.endsWith("\x1a")) this.#rest = this.#rest.slice(0, -1);
    const rows = this.split("\n");
    if (this.#rest) {
      throw new FileError(`Line ${this.#line} leaves a quote open; the file may be cut off.`);
    }
    return rows;
  }

  /**
   * Adds the row at `start` and returns where the next begins, or -1 if this one is not complete.
   */
  #readRow(text: string, start: number, rows: Row[]): number {
    const separator = this.#separator;
    const end = text.length;
    const cells: string[] = [];
    let lineBreaksInRow = 0;
    let at = start;
    let terminator = separator;
    while (terminator === separator) {
      while (at < end && text.charCodeAt(at) === SPACE) at++;
      let inQuotes = "";
      let lineBreaks = 0;
      if (at < end && text.charCodeAt(at) === QUOTE) {
        const closing = closingQuote(text, at);
        if (closing < 0) return -1;
        inQuotes = text.slice(at + 1, closing);
        if (inQuotes.includes('"')) inQuotes = inQuotes.replaceAll('""', '"');
        if (inQuotes.includes("\n")) lineBreaks = inQuotes.split("\n").length - 1;
        at = closing + 1;
      }
      const from = at;
      for (; at < end; at++) {
        terminator = text.charCodeAt(at);
        if (terminator === separator || terminator === LF || terminator === CR) break;
      }
      if (at >= end) return -1;
      const unquoted = text.slice(from, at);
      at++;
      // This quote was left open. The opening quote of a later row was read as its end.
      if (lineBreaks > 0 && unquoted.trim()) {
        throw new FileError(`Line ${this.#line} leaves a quote open.`);
      }
      lineBreaksInRow += lineBreaks;
      cells.push(inQuotes + unquoted);
    }
    if (terminator === CR) {
      if (at === end) return -1;
      if (text.charCodeAt(at) === LF) at++;
    }
    if (cells.length > 1 || cells[0]) rows.push({ line: this.#line, cells });
    this.#line += 1 + lineBreaksInRow;
    return at;
  }
}

function closingQuote(text: string, opening: number): number {
  let at = text.indexOf('"', opening + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}
