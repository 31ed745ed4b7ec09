import { Parser } from "htmlparser2";
import { copyString, inBatches, type Row, type Table } from "../cells/rows.ts";
import { FileError } from "../file-error.ts";
import { checkBufferedCells, checkSize, LIMITS } from "../limits.ts";

const MAX_COLUMN_SPAN = 100;

/** The tables of a web page, which is what many sites' "Excel" buttons save. */
export async function htmlTables(pieces: AsyncIterable<string>): Promise<Table[]> {
  const tables: Row[][] = [];
  const openTables: TableBuilder[] = [];
  const count = { cells: 0 };
  let isHidden = false;
  const parser = new Parser({
    onopentag(tag, { alt = "", rowspan, colspan }) {
      const builder = openTables.at(-1);
      if (tag === "table") {
        openTables.push(new TableBuilder(count));
      } else if (tag === "tr") {
        builder?.startRow();
      } else if (tag === "td" || tag === "th") {
        builder?.startCell(spanOf(rowspan), spanOf(colspan));
      }
      // Naver shows the direction of a change as a picture.
      else if (tag === "img") {
        builder?.addText(alt);
      } else if (tag === "br") {
        builder?.addText(" ");
      } else if (tag === "script" || tag === "style") {
        isHidden = true;
      }
    },
    ontext(text) {
      if (!isHidden) openTables.at(-1)?.addText(text);
    },
    onclosetag(tag) {
      const builder = openTables.at(-1);
      isHidden = false;
      if (tag === "td" || tag === "th") {
        builder?.endCell();
      } else if (tag === "tr") {
        builder?.endRow();
      } else if (/^(table|thead|tbody|tfoot)$/.test(tag)) {
        builder?.endSection();
      }
      if (tag === "table") tables.push(openTables.pop()?.rows ?? []);
    },
  });
  let size = 0;
  for await (const piece of pieces) {
    size += piece.length;
    checkSize("web page", size, LIMITS.workbookBytes);
    parser.write(piece);
  }
  if (openTables.length > 0) throw new FileError("The web page is cut off inside a table.");
  return tables.map((rows, index) => ({
    name: tables.length > 1 ? `table ${index + 1}` : undefined,
    delimited: false,
    batches: inBatches(rows, () => {}),
  }));
}

/** Parses `rowspan` or `colspan`. 0 means up to the end of the section, such as `tbody`. */
function spanOf(attribute = ""): number {
  const span = Number.parseInt(attribute, 10);
  return span === 0 ? Number.POSITIVE_INFINITY : Math.max(1, span || 1);
}

/**
 * Builds the rows of one table. A cell is repeated in each row that it spans, and fills only the
 * first of its columns.
 */
class TableBuilder {
  readonly rows: Row[] = [];
  #line = 0;
  #cells: string[] = [];
  #cell: { text: string; rows: number; columns: number } | undefined;
  /** By column, the cells that continue from earlier rows through `rowspan`. */
  #rowSpans: ({ text: string; lastLine: number } | undefined)[] = [];

  constructor(private readonly count: { cells: number }) {}

  startRow(): void {
    this.endRow();
    this.#line++;
  }

  startCell(rows: number, columns: number): void {
    this.endCell();
    if (this.#line === 0) this.#line = 1;
    this.#cell = {
      text: "",
      rows,
      columns: Number.isFinite(columns) ? Math.min(columns, MAX_COLUMN_SPAN) : 1,
    };
  }

  addText(text: string): void {
    if (this.#cell) this.#cell.text += text;
  }

  endCell(): void {
    if (!this.#cell) return;
    const { text, rows, columns } = this.#cell;
    this.#cell = undefined;
    while (this.#textFromRowSpan() !== undefined) this.#push(this.#textFromRowSpan() ?? "");
    for (let column = 0; column < columns; column++) {
      const value = column === 0 ? copyString(text.replace(/\s+/g, " ").trim()) : "";
      if (rows > 1) {
        this.#rowSpans[this.#cells.length] = { text: value, lastLine: this.#line + rows - 1 };
      }
      this.#push(value);
    }
  }

  endRow(): void {
    this.endCell();
    if (this.#cells.length === 0) return;
    while (this.#cells.length < this.#rowSpans.length) this.#push(this.#textFromRowSpan() ?? "");
    if (this.#cells.some(Boolean)) this.rows.push({ line: this.#line, cells: this.#cells });
    this.#cells = [];
  }

  endSection(): void {
    this.endRow();
    this.#rowSpans = [];
  }

  /** The text that an earlier row puts in the next column. */
  #textFromRowSpan(): string | undefined {
    const span = this.#rowSpans[this.#cells.length];
    return span && span.lastLine >= this.#line ? span.text : undefined;
  }

  #push(text: string): void {
    this.#cells.push(text);
    this.count.cells++;
    checkBufferedCells(this.count.cells);
  }
}
