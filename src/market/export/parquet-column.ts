import { ByteWriter } from "hyparquet-writer";
import { writePageHeader } from "hyparquet-writer/src/datapage.js";
import { writeRleBitPackedHybrid } from "hyparquet-writer/src/encoding.js";
import { writePlain } from "hyparquet-writer/src/plain.js";
import { snappyCompress } from "hyparquet-writer/src/snappy.js";
import { PublicError } from "../../platform/errors.ts";
import { type Column, type ColumnType, rangeOf } from "./columns.ts";
import type { ColumnChunk, PageHeader, SchemaElement } from "./parquet-types.ts";

type ValueType = Required<Pick<SchemaElement, "type">> &
  Pick<SchemaElement, "converted_type" | "logical_type">;
type Statistics = NonNullable<NonNullable<ColumnChunk["meta_data"]>["statistics"]>;

const TEXT: ValueType = {
  type: "BYTE_ARRAY",
  converted_type: "UTF8",
  logical_type: { type: "STRING" },
};
const VALUE_TYPES: Readonly<Record<ColumnType, ValueType>> = {
  code: TEXT,
  name: TEXT,
  enum: TEXT,
  date: { type: "INT32", converted_type: "DATE", logical_type: { type: "DATE" } },
  double: { type: "DOUBLE" },
  integer: { type: "INT64" },
  boolean: { type: "BOOLEAN" },
};
const TWO_TO_32 = 2 ** 32;
const INT64_LIMIT = 2 ** 63;
const LITTLE_ENDIAN = true;

export function schemaElementOf({ name, type }: Column): SchemaElement {
  return { name, ...VALUE_TYPES[type], repetition_type: "OPTIONAL" };
}

/**
 * Writes a column of a row group as one data page, after a dictionary page if it is text.
 * The library's own column writer needs an object for each value, and takes several times as long.
 * The values of a text column are indexes into its `labels`, which become the dictionary.
 */
export class ColumnWriter {
  readonly #page = new ByteWriter();
  #levels = new Uint8Array(0);
  #nonNull = new Float64Array(0);

  constructor(private readonly file: ByteWriter) {}

  write(column: Column): ColumnChunk {
    const { name, type, values, labels } = column;
    const start = this.file.offset;
    const page = this.#page;
    let uncompressedSize = 0;
    if (labels) {
      writePlain(page, [...labels], "BYTE_ARRAY", undefined);
      uncompressedSize += this.#flushPage({
        type: "DICTIONARY_PAGE",
        dictionary_page_header: { num_values: labels.length, encoding: "PLAIN" },
      });
    }

    const dataStart = this.file.offset;
    const nonNull = this.#writeLevels(values);
    const encoding = labels ? "RLE_DICTIONARY" : "PLAIN";
    if (labels) {
      writeIndexes(page, nonNull, labels.length);
    } else if (type === "boolean") {
      writeBooleans(page, nonNull);
    } else {
      writeNumbers(page, nonNull, column);
    }
    uncompressedSize += this.#flushPage({
      type: "DATA_PAGE",
      data_page_header: {
        num_values: values.length,
        encoding,
        definition_level_encoding: "RLE",
        repetition_level_encoding: "RLE",
      },
    });

    return {
      file_offset: BigInt(start),
      meta_data: {
        type: VALUE_TYPES[type].type,
        encodings: labels ? ["PLAIN", "RLE", encoding] : ["PLAIN", "RLE"],
        path_in_schema: [name],
        codec: "SNAPPY",
        num_values: BigInt(values.length),
        total_compressed_size: BigInt(this.file.offset - start),
        total_uncompressed_size: BigInt(uncompressedSize),
        data_page_offset: BigInt(dataStart),
        dictionary_page_offset: labels && BigInt(start),
        statistics: { null_count: BigInt(values.length - nonNull.length), ...minMaxOf(column) },
      },
    };
  }

  /**
   * Writes the definition levels, which say which rows are null, and returns the other rows'
   * values.
   */
  #writeLevels(values: Float64Array): Float64Array {
    if (this.#levels.length < values.length) {
      this.#levels = new Uint8Array(values.length);
      this.#nonNull = new Float64Array(values.length);
    }
    const [levels, nonNull] = [this.#levels, this.#nonNull];
    let count = 0;
    for (let row = 0; row < values.length; row++) {
      const value = values[row] as number;
      const hasValue = !Number.isNaN(value);
      levels[row] = hasValue ? 1 : 0;
      if (hasValue) nonNull[count++] = value;
    }
    // Their size in bytes goes before them.
    this.#page.appendUint32(0);
    const size = writeRleBitPackedHybrid(this.#page, levels.subarray(0, values.length), 1);
    this.#page.view.setUint32(0, size, LITTLE_ENDIAN);
    return nonNull.subarray(0, count);
  }

  /** Moves the page into the file, and returns its uncompressed size with the header. */
  #flushPage(header: Omit<PageHeader, "compressed_page_size" | "uncompressed_page_size">): number {
    const bytes = this.#page.getBytes();
    const compressed = snappyCompress(bytes);
    const start = this.file.offset;
    writePageHeader(this.file, {
      ...header,
      uncompressed_page_size: bytes.length,
      compressed_page_size: compressed.length,
    });
    const headerSize = this.file.offset - start;
    this.file.appendBytes(compressed);
    this.#page.index = 0;
    this.#page.offset = 0;
    return headerSize + bytes.length;
  }
}

function writeIndexes(page: ByteWriter, indexes: Float64Array, labelCount: number): void {
  const bitWidth = Math.max(1, Math.ceil(Math.log2(labelCount)));
  page.appendUint8(bitWidth);
  writeRleBitPackedHybrid(page, indexes, bitWidth);
}

function writeBooleans(page: ByteWriter, values: Float64Array): void {
  const bits = new Uint8Array(Math.ceil(values.length / 8));
  for (let index = 0; index < values.length; index++) {
    bits[index >> 3] = (bits[index >> 3] as number) | ((values[index] as number) << (index & 7));
  }
  page.appendBytes(bits);
}

function writeNumbers(page: ByteWriter, values: Float64Array, { name, type }: Column): void {
  const size = values.length * (type === "date" ? 4 : 8);
  page.ensure(size);
  const { view, index: start } = page;
  for (let index = 0; index < values.length; index++) {
    const value = values[index] as number;
    if (type === "date") {
      view.setInt32(start + 4 * index, value, LITTLE_ENDIAN);
    } else if (type === "double") {
      view.setFloat64(start + 8 * index, value, LITTLE_ENDIAN);
    } else if (Math.abs(value) < INT64_LIMIT) {
      view.setUint32(start + 8 * index, value >>> 0, LITTLE_ENDIAN);
      view.setInt32(start + 8 * index + 4, Math.floor(value / TWO_TO_32), LITTLE_ENDIAN);
    } else {
      throw new PublicError(
        "LIMIT_EXCEEDED",
        `A ${name} of ${value} is too large for Parquet. Look for a wrong factor in \`adjustments\`.`,
      );
    }
  }
  page.index += size;
  page.offset += size;
}

/** With these, a reader that filters by code or date skips the row groups that cannot match. */
function minMaxOf({
  type,
  values,
  labels = [],
}: Column): Pick<Statistics, "min_value" | "max_value"> {
  if (type === "code") return { min_value: labels[0], max_value: labels.at(-1) };
  if (type !== "date") return {};
  const [min_value, max_value] = rangeOf(values);
  return min_value <= max_value ? { min_value, max_value } : {};
}
