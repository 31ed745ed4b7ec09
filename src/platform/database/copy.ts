// Writes and reads PostgreSQL's binary COPY format, which avoids formatting and parsing numbers.
import { pipeline } from "node:stream/promises";
import type pg from "pg";
import { from as copyFrom, to as copyTo } from "pg-copy-streams";

const NEXT_BUFFER_FACTOR = 1.25;

/** The approximate size at which buffered rows should be sent. */
export const CHUNK_BYTES = 256 * 1024;

const HEADER = Buffer.from("PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0", "latin1");
const TRAILER = Buffer.from([0xff, 0xff]);
/** PostgreSQL counts days from 2000-01-01. */
const EPOCH_DAY = 10_957;
const TWO_TO_32 = 2 ** 32;

/**
 * Builds rows for `COPY ... FROM STDIN (format binary)`. Null, and NaN for a number, write NULL.
 */
export class RowWriter {
  #buffer = Buffer.allocUnsafeSlow(1 << 16);
  #view = new DataView(this.#buffer.buffer);
  #length = 0;

  get size(): number {
    return this.#length;
  }

  row(fieldCount: number): this {
    const offset = this.#reserve(2);
    this.#view.setInt16(offset, fieldCount);
    return this;
  }

  double(value: number | null): this {
    if (value === null || Number.isNaN(value)) return this.#writeNull();
    const offset = this.#startField(8);
    this.#view.setFloat64(offset, value);
    return this;
  }

  bigint(value: number | null): this {
    if (value === null) return this.#writeNull();
    const offset = this.#startField(8);
    this.#view.setInt32(offset, Math.floor(value / TWO_TO_32));
    this.#view.setUint32(offset + 4, value >>> 0);
    return this;
  }

  integer(value: number): this {
    const offset = this.#startField(4);
    this.#view.setInt32(offset, value);
    return this;
  }

  /** @param dayNumber Days since 1970-01-01. */
  date(dayNumber: number): this {
    return this.integer(dayNumber - EPOCH_DAY);
  }

  boolean(value: boolean): this {
    const offset = this.#startField(1);
    this.#buffer[offset] = value ? 1 : 0;
    return this;
  }

  /** For codes and enum values, which are ASCII. */
  ascii(value: string | null): this {
    if (value === null) return this.#writeNull();
    const offset = this.#startField(value.length);
    for (let index = 0; index < value.length; index++) {
      this.#buffer[offset + index] = value.charCodeAt(index);
    }
    return this;
  }

  bytes(value: Uint8Array): this {
    const offset = this.#startField(value.length);
    this.#buffer.set(value, offset);
    return this;
  }

  /** Returns the rows written so far, and starts a new buffer. */
  take(): Buffer {
    const rows = this.#buffer.subarray(0, this.#length);
    // The new buffer is a little larger than this chunk, so that it rarely has to grow.
    this.#setBuffer(Buffer.allocUnsafeSlow(Math.ceil(this.#length * NEXT_BUFFER_FACTOR)));
    this.#length = 0;
    return rows;
  }

  #writeNull(): this {
    const offset = this.#reserve(4);
    this.#view.setInt32(offset, -1);
    return this;
  }

  /** Writes a field's size, and returns the offset at which its value goes. */
  #startField(size: number): number {
    const offset = this.#reserve(4 + size);
    this.#view.setInt32(offset, size);
    return offset + 4;
  }

  #reserve(size: number): number {
    const offset = this.#length;
    this.#length += size;
    if (this.#length > this.#buffer.length) {
      const larger = Buffer.allocUnsafeSlow(2 * this.#length);
      this.#buffer.copy(larger, 0, 0, offset);
      this.#setBuffer(larger);
    }
    return offset;
  }

  #setBuffer(buffer: Buffer<ArrayBuffer>): void {
    this.#buffer = buffer;
    this.#view = new DataView(buffer.buffer);
  }
}

/** @param target A table with its columns, such as `bars (code, date)`. */
export async function copyIn(
  client: pg.ClientBase,
  target: string,
  rows: Iterable<Buffer>,
): Promise<void> {
  function* withHeaderAndTrailer(): Iterable<Buffer> {
    yield HEADER;
    for (const chunk of rows) if (chunk.length > 0) yield chunk;
    yield TRAILER;
  }
  await pipeline(
    withHeaderAndTrailer,
    client.query(copyFrom(`copy ${target} from stdin (format binary)`)),
  );
}

/** Reads the fields of the rows of a `COPY ... TO STDOUT (format binary)`, in order. */
export class RowReader {
  readonly #view: DataView;
  #offset = HEADER.length;

  constructor(private readonly buffer: Buffer) {
    this.#view = new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
  }

  nextRow(): boolean {
    this.#offset += 2;
    return this.#view.getInt16(this.#offset - 2) !== -1;
  }

  double(): number | null {
    return this.#nextField() < 0 ? null : this.#view.getFloat64(this.#offset - 8);
  }

  integer(): number | null {
    return this.#nextField() < 0 ? null : this.#view.getInt32(this.#offset - 4);
  }

  date(): number | null {
    const days = this.integer();
    return days === null ? null : days + EPOCH_DAY;
  }

  bytes(): Buffer | null {
    const size = this.#nextField();
    return size < 0 ? null : this.buffer.subarray(this.#offset - size, this.#offset);
  }

  /** Moves past the next field, and returns its size. The size of NULL is -1. */
  #nextField(): number {
    const size = this.#view.getInt32(this.#offset);
    this.#offset += 4 + Math.max(0, size);
    return size;
  }
}

/** COPY takes no parameters, so whatever goes into `query` must be escaped. */
export async function copyOut(client: pg.ClientBase, query: string): Promise<RowReader> {
  const chunks: Buffer[] = [];
  for await (const chunk of client.query(copyTo(`copy (${query}) to stdout (format binary)`))) {
    chunks.push(chunk);
  }
  return new RowReader(Buffer.concat(chunks));
}
