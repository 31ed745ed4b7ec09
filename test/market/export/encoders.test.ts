import fc from "fast-check";
import { parquetMetadata } from "hyparquet";
import { expect, test } from "vitest";
import { encodeCsv } from "../../../src/market/export/csv.ts";
import { encodeParquet } from "../../../src/market/export/parquet.ts";
import { collect } from "../../../src/platform/concurrency.ts";
import { dayOf } from "../../../src/platform/dates.ts";
import { FORMATS, rowsOf } from "./support.ts";

const TYPES = { code: "code", date: "date", close: "double", volume: "integer", final: "boolean" };
const CODES = Array.from({ length: 300 }, (_, index) => String(index).padStart(6, "0"));

/** Each batch is a list of rows, in which a code is its index in `CODES`. */
function encode(format, batches) {
  async function* inColumns() {
    for (const rows of batches) {
      const columns = Object.entries(TYPES).map(([name, type]) => ({
        name,
        type,
        values: Float64Array.from(rows, (row) => row[name] ?? Number.NaN),
        labels: name === "code" ? CODES : undefined,
      }));
      yield { rowCount: rows.length, columns };
    }
  }
  return collect((format === "csv" ? encodeCsv : encodeParquet)(inColumns()));
}

test.each(FORMATS)("every value comes out of %s as it went in", async (format) => {
  const edges = fc.constantFrom(
    0,
    9,
    10,
    999_999_999,
    1e9,
    1e9 + 1,
    2 ** 31,
    2 ** 32,
    9e15 - 1,
    2 ** 53 - 1,
    2 ** 62,
  );
  const row = fc.record({
    code: fc.nat(CODES.length - 1),
    date: fc.option(fc.integer({ min: -300, max: 300 })),
    close: fc.option(
      fc
        .oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer())
        .map((value) => value + 0),
    ),
    volume: fc.option(fc.oneof(edges, fc.maxSafeInteger())),
    final: fc.option(fc.boolean()),
  });
  // Repeats make runs, which Parquet stores differently.
  const run = fc
    .tuple(row, fc.constantFrom(1, 1, 1, 7, 8, 20))
    .map(([row, count]) => Array(count).fill(row));
  const batch = fc.array(run, { minLength: 1 }).map((runs) => runs.flat());
  await fc.assert(
    fc.asyncProperty(fc.array(batch, { minLength: 1, maxLength: 3 }), async (batches) => {
      const expected = batches.flat().map((row) => ({
        ...row,
        code: CODES[row.code],
        date: row.date === null ? null : dayOf(row.date),
      }));
      expect(await rowsOf(format, Buffer.concat(await encode(format, batches)))).toEqual(expected);
    }),
    { seed: 13, numRuns: 100 },
  );
});

test("a file that lacks its last chunks does not look whole", async () => {
  const rows = Array.from({ length: 20_000 }, (_, index) => ({
    code: 1,
    date: 0,
    close: index / 7,
    volume: index,
  }));
  const csv = await encode("csv", [rows]);
  const parquet = await encode("parquet", [rows]);
  expect(await rowsOf("csv", Buffer.concat(csv))).toEqual(
    await rowsOf("parquet", Buffer.concat(parquet)),
  );
  expect(csv.length).toBeGreaterThan(2);
  for (const chunk of csv.slice(0, -1)) expect(Buffer.from(chunk).toString().slice(-2)).toBe('\n"');
  expect(() => parquetMetadata(new Uint8Array(Buffer.concat(parquet.slice(0, -1))).buffer)).toThrow(
    "footer",
  );
});

test("a volume beyond 64 bits keeps every digit in CSV, and is refused for Parquet", async () => {
  const batches = [[{ code: 1, volume: 2 ** 70 }]];
  expect(Buffer.concat(await encode("csv", batches)).toString()).toContain(`,${2n ** 70n},`);
  await expect(encode("parquet", batches)).rejects.toThrow("too large for Parquet");
});
