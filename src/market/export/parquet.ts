import { ByteWriter } from "hyparquet-writer";
import { writeMetadata } from "hyparquet-writer/src/metadata.js";
import { VERSION } from "../../platform/package.ts";
import { type Batch, CHUNK_BYTES } from "./columns.ts";
import { ColumnWriter, schemaElementOf } from "./parquet-column.ts";
import type { ColumnChunk, RowGroup, SchemaElement } from "./parquet-types.ts";

const MAGIC = new TextEncoder().encode("PAR1");

/**
 * Encodes a Parquet file with a row group for each batch. The footer comes last, so no reader opens
 * a truncated file.
 */
export async function* encodeParquet(
  batches: AsyncIterable<Batch>,
): AsyncIterable<Uint8Array<ArrayBuffer>> {
  const file = new ByteWriter(4 * CHUNK_BYTES);
  const columnWriter = new ColumnWriter(file);
  const groups: RowGroup[] = [];
  let elements: SchemaElement[] = [];
  file.appendBytes(MAGIC);
  for await (const { rowCount, columns } of batches) {
    elements = columns.map(schemaElementOf);
    const chunks: ColumnChunk[] = [];
    for (const column of columns) {
      chunks.push(columnWriter.write(column));
      yield* drain(file);
    }
    groups.push({
      columns: chunks,
      num_rows: BigInt(rowCount),
      total_byte_size: chunks.reduce(
        (sum, chunk) => sum + (chunk.meta_data?.total_uncompressed_size ?? 0n),
        0n,
      ),
    });
  }
  writeMetadata(file, {
    version: 1,
    created_by: `tickscan version ${VERSION}`,
    schema: [{ name: "bars", num_children: elements.length }, ...elements],
    num_rows: groups.reduce((sum, group) => sum + group.num_rows, 0n),
    row_groups: groups,
    metadata_length: 0,
  });
  file.appendBytes(MAGIC);
  yield* drain(file);
}

/** Empties the writer's buffer. Its `offset` still counts from the start of the file. */
function* drain(file: ByteWriter): Iterable<Uint8Array<ArrayBuffer>> {
  const bytes = file.getBytes();
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    yield bytes.slice(start, start + CHUNK_BYTES);
  }
  file.index = 0;
}
