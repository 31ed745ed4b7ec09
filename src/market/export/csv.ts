import { type DayNumber, dayOf } from "../../platform/dates.ts";
import { textCell } from "../screen/csv.ts";
import { type Batch, CHUNK_BYTES, type Column, rangeOf } from "./columns.ts";
import { type Cell, cellOf, type Field, maxRowBytes, writeRow } from "./csv-row.ts";

/** Without it, Excel reads the file in the system's code page and shows broken Korean text. */
const BYTE_ORDER_MARK = "\ufeff";

/**
 * Each chunk but the last ends just after the quote that opens a row. So a file that lacks its last
 * chunks has an unclosed quote, which strict CSV readers refuse.
 */
export async function* encodeCsv(
  batches: AsyncIterable<Batch>,
): AsyncIterable<Uint8Array<ArrayBuffer>> {
  const dateCells = new Map<DayNumber, Cell>();
  let buffer = Buffer.alloc(0);
  let length = 0;
  for await (const { rowCount, columns } of batches) {
    const fields = columns.map((column) => fieldOf(column, dateCells));
    const header =
      buffer.length === 0 ? `${BYTE_ORDER_MARK}${columns.map(({ name }) => name)}\n` : "";
    const capacity = CHUNK_BYTES + maxRowBytes(fields);
    if (buffer.length < capacity) buffer = Buffer.concat([buffer], capacity);
    const view = new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
    length += buffer.write(header, length);
    for (let row = 0; row < rowCount; row++) {
      const start = length;
      length = writeRow(view, start, fields, row);
      if (length < CHUNK_BYTES) continue;
      yield new Uint8Array(buffer.subarray(0, start + 1));
      length = buffer.copy(buffer, 0, start + 1, length);
    }
  }
  yield new Uint8Array(buffer.subarray(0, length));
}

/** @param dateCells A cache of formatted dates, because most stocks have the same days. */
function fieldOf({ type, values, labels = [] }: Column, dateCells: Map<DayNumber, Cell>): Field {
  // `cells` has the ready text of each value, at the index `value - lowest`.
  const field = (cells?: Cell[], lowest = 0): Field => ({
    values,
    cells,
    lowest,
    isInteger: type === "integer",
  });
  switch (type) {
    case "code":
      return field(labels.map((code) => cellOf(`"${code}"`)));
    case "name":
      // The importer strips one apostrophe, so a name that begins with one gets another.
      return field(
        labels.map((name) => cellOf(textCell(name.startsWith("'") ? `'${name}` : name))),
      );
    case "enum":
      return field(labels.map(cellOf));
    case "boolean":
      return field(["false", "true"].map(cellOf));
    case "date": {
      const [first, last] = rangeOf(values);
      const cells: Cell[] = [];
      for (let day = first; day <= last; day++) {
        if (!dateCells.has(day)) dateCells.set(day, cellOf(dayOf(day)));
        cells.push(dateCells.get(day) as Cell);
      }
      return field(cells, first);
    }
    default:
      return field();
  }
}
