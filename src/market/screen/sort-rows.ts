const KEY_BYTES = 8;
const BYTE_VALUES = 256;
const SIGN_BIT = 0x80000000;

/**
 * Sorts row numbers by `values[row]`, and omits those whose value is NaN. The order is from the
 * lowest value to the highest. Equal values keep their order. A backtest sorts every day several
 * times, and this radix sort is several times faster than the built-in sort.
 */
export function sortRows(rows: ArrayLike<number>, values: Float64Array): Int32Array {
  const keys = new DataView(new ArrayBuffer(values.length * KEY_BYTES));
  const rowsWithValue = new Int32Array(rows.length);
  let count = 0;
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index] as number;
    const value = values[row] as number;
    if (Number.isNaN(value)) continue;
    writeKey(keys, row * KEY_BYTES, value);
    rowsWithValue[count++] = row;
  }

  const bytes = new Uint8Array(keys.buffer);
  const starts = new Int32Array(BYTE_VALUES);
  let sorted = rowsWithValue.subarray(0, count);
  let buffer = new Int32Array(count);
  for (let byte = KEY_BYTES - 1; byte >= 0; byte--) {
    sortByByte(sorted, buffer, bytes.subarray(byte), starts);
    [sorted, buffer] = [buffer, sorted];
  }
  return sorted;
}

/** Writes eight bytes whose order, read from the first byte on, is the order of the numbers. */
function writeKey(keys: DataView, offset: number, value: number): void {
  // Adding 0 turns -0 into 0.
  keys.setFloat64(offset, value + 0);
  const isNegative = value < 0;
  keys.setInt32(offset, keys.getInt32(offset) ^ (isNegative ? -1 : SIGN_BIT));
  if (isNegative) keys.setInt32(offset + 4, ~keys.getInt32(offset + 4));
}

/** A counting sort of `rows` into `target`, by one byte of each row's key. */
function sortByByte(
  rows: Int32Array,
  target: Int32Array,
  bytes: Uint8Array,
  starts: Int32Array,
): void {
  starts.fill(0);
  for (let index = 0; index < rows.length; index++) {
    (starts[bytes[(rows[index] as number) * KEY_BYTES] as number] as number)++;
  }
  for (let byte = 0, start = 0; byte < BYTE_VALUES; byte++) {
    const count = starts[byte] as number;
    starts[byte] = start;
    start += count;
  }
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index] as number;
    const position = (starts[bytes[row * KEY_BYTES] as number] as number)++;
    target[position] = row;
  }
}
