import {
  type AsyncBuffer,
  type FileMetaData,
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type SchemaElement,
} from "hyparquet";
import { compressors } from "hyparquet-compressors";
import { looksLikeDate } from "../cells/days.ts";
import { BATCH_ROWS, type Cell, type Row, type Table } from "../cells/rows.ts";
import { isKnownTitle } from "../columns.ts";
import { damaged, overLimit } from "../file-error.ts";
import { collect } from "../files/content.ts";
import { checkSize, LIMITS } from "../limits.ts";
import type { Input } from "../types.ts";

/** What pandas calls an index that has no name. */
const UNNAMED_INDEX = "__index_level_0__";

type ColumnReader = (index: number) => Cell;

/**
 * Reads a Parquet file as a table. The header is line 0, so that the line of a row is its row
 * number.
 */
export async function parquetTable(
  input: Input,
  content: AsyncGenerator<Buffer>,
  onProgress: (fraction: number) => void,
): Promise<Table> {
  return { delimited: false, batches: parquetRows(await openFile(input, content), onProgress) };
}

/**
 * A file on disk is read in parts: one column of one row group at a time. A file in a zip or gzip
 * must be unpacked completely.
 */
async function openFile(
  { size, slice }: Input,
  content: AsyncGenerator<Buffer>,
): Promise<AsyncBuffer> {
  if (!slice || (await slice(0, 4)).toString() !== "PAR1") {
    return new Uint8Array(await collect(content, "packed Parquet file", LIMITS.parquetBytes))
      .buffer;
  }
  // A generator that was never started would not close the file.
  await content.next();
  await content.return(undefined);
  return {
    byteLength: size,
    slice: async (start, end = size) => {
      checkSize("Parquet column", end - start, LIMITS.parquetBytes);
      return new Uint8Array(await slice(start, end)).buffer;
    },
  };
}

async function* parquetRows(
  file: AsyncBuffer,
  onProgress: (fraction: number) => void,
): AsyncGenerator<Row[]> {
  try {
    const metadata = await parquetMetadataAsync(file);
    const elements = parquetSchema(metadata)
      .children.map(({ element }) => element)
      .filter(({ name }) => name === UNNAMED_INDEX || isKnownTitle(name) || looksLikeDate(name));
    yield [{ line: 0, cells: elements.map(({ name }) => (name === UNNAMED_INDEX ? "" : name)) }];
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      const count = Number(group.num_rows);
      if (count > LIMITS.parquetGroupRows) {
        throw overLimit(
          `A Parquet row group has over ${LIMITS.parquetGroupRows} rows; write smaller groups.`,
        );
      }
      checkSize("Parquet row group", Number(group.total_byte_size), LIMITS.parquetBytes);
      const columns: ColumnReader[] = [];
      for (const element of elements) {
        columns.push(await readColumn(file, metadata, element, rowStart, count));
      }
      for (let from = 0; from < count; from += BATCH_ROWS) {
        onProgress((rowStart + from) / Number(metadata.num_rows));
        const rows: Row[] = [];
        for (let index = from; index < Math.min(count, from + BATCH_ROWS); index++) {
          rows.push({ line: rowStart + index + 1, cells: columns.map((column) => column(index)) });
        }
        yield rows;
      }
      rowStart += count;
    }
  } catch (error) {
    throw damaged("Parquet file", error);
  }
}

async function readColumn(
  file: AsyncBuffer,
  metadata: FileMetaData,
  element: SchemaElement,
  rowStart: number,
  count: number,
): Promise<ColumnReader> {
  const parts: ArrayLike<unknown>[] = [];
  await parquetRead({
    file,
    metadata,
    compressors,
    columns: [element.name],
    rowStart,
    rowEnd: rowStart + count,
    onChunk: ({ columnData }) => parts.push(columnData),
  });
  const values = (parts.length === 1 && parts[0]) || parts.flatMap((part) => Array.from(part));
  if (values.length !== count) {
    throw new Error(`${element.name} has ${values.length} of ${count} values`);
  }
  const toCell = converterFor(element);
  return (index) => toCell(values[index]);
}

function converterFor({
  type,
  logical_type: logical,
  converted_type: converted,
}: SchemaElement): (value: unknown) => Cell {
  // A timestamp without a zone is local time. One with a zone must still be converted to Seoul
  // time.
  const isLocalTime = logical?.type === "TIMESTAMP" && !logical.isAdjustedToUTC;
  const isDecimal = logical?.type === "DECIMAL" || converted === "DECIMAL";
  const timestampTexts = new Map<number, string>();
  return (value) => {
    if (typeof value === "string") return value;
    if (typeof value === "bigint") return Number(value);
    if (typeof value === "number") {
      if (Number.isNaN(value)) return "";
      // Above 2^24 a 32-bit float has lost digits. Exponent notation marks the number as rounded.
      if (type === "FLOAT" && Math.abs(value) > 2 ** 24) return value.toExponential(6);
      // Scaling by a power of ten leaves a floating-point error, which rounding removes here.
      return isDecimal && !Number.isInteger(value) ? Number(value.toPrecision(15)) : value;
    }
    if (!(value instanceof Date)) return String(value ?? "");
    let text = timestampTexts.get(value.getTime());
    if (!text) {
      text = value.toISOString().slice(0, isLocalTime ? -1 : undefined);
      timestampTexts.set(value.getTime(), text);
    }
    return text;
  };
}
