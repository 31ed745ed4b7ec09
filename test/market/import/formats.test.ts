import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { parquetWriteBuffer } from "hyparquet-writer";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { delimitedRows } from "../../../src/market/import/formats/delimited.ts";
import { BARS, csv, lines, openDays, read, TABLE, workbook } from "./support.ts";

const html = (table) =>
  `<html><head><meta charset="euc-kr"><script>a = "<table>"</script></head><body><table>
   <tr><td colspan=6>일별&nbsp;시세</td></tr>
   ${table.map((row) => `<tr>${row.map((cell) => `<td><b>\n${cell.toLocaleString("en")}</b>&#160;</td>`).join("")}</tr>`).join("")}
   </table><table><tr><td>1</td><td>맨뒤</td></tr></table></body></html>`;

const parquet = (dates = TABLE.slice(1).map(([date]) => new Date(date))) =>
  Buffer.from(
    parquetWriteBuffer({
      rowGroupSize: 1,
      columnData: TABLE[0].map((name, index) =>
        index === 0
          ? { name, data: dates, type: "TIMESTAMP" }
          : { name, data: TABLE.slice(1).map((row) => BigInt(row[index])), type: "INT64" },
      ),
    }),
  );

describe("a file's format is told by its content", () => {
  test.each(
    Object.entries({
      CSV: csv(),
      "UTF-8 with a BOM": `\ufeff${csv()}`,
      CP949: iconv.encode(csv(), "cp949"),
      "UTF-16 with tabs": iconv.encode(csv(TABLE, "\t"), "utf16le", { addBOM: true }),
      "UTF-16BE": iconv.encode(csv(), "utf16be", { addBOM: true }),
      "UTF-16LE without a BOM": iconv.encode(csv(), "utf16le"),
      "UTF-16BE without a BOM": iconv.encode(csv(), "utf16be"),
      semicolons: `sep=;\n${csv(TABLE, ";")}`,
      pipes: csv(TABLE, " | "),
      CRLF: csv().replaceAll("\n", "\r\n"),
      "CR alone": csv().replaceAll("\n", "\r"),
      "no final newline": csv().trimEnd(),
      gzip: gzipSync(csv()),
      xlsx: workbook({ 시세: TABLE }),
      "xlsx in gzip": gzipSync(workbook({ 시세: TABLE })),
      xls: workbook({ 시세: TABLE }, "biff8"),
      "Excel 2003 XML": workbook({ 시세: TABLE }, "xlml"),
      "a web page in CP949": iconv.encode(html(TABLE), "cp949"),
      Parquet: parquet(),
      "Parquet at midnight in Seoul": parquet(
        BARS.map(({ date }) => new Date(`${date}T00:00+09:00`)),
      ),
    }),
  )("%s", async (_, content) => {
    expect(await read(content, {}, "900001.xls")).toMatchObject({
      bars: BARS,
      rejected: 0,
      skipped: 0,
    });
  });
});

test("CP949 is recognised when it first appears deep in a file", async () => {
  const rows = Array.from({ length: 6000 }, (_, index) => `${100001 + index},ACME,100,1`);
  const content = iconv.encode(
    lines("Code,Name,Close,Volume", ...rows, "900001,똠방각하,100,1"),
    "cp949",
  );
  const { facts } = await read(content, { date: "2025-03-14" });
  expect(facts.at(-1)).toEqual({ code: "900001", asOf: "2025-03-14", name: "똠방각하" });
});

test("quoted cells come out the same wherever the text is cut", async () => {
  const cell = fc.string({
    unit: fc.constantFrom("a", "가", ",", '"', "\n", "\r\n"),
    maxLength: 5,
  });
  const table = fc.array(fc.tuple(cell, cell), { maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(table, fc.integer({ min: 1, max: 9 }), async (rows, step) => {
      const text = rows
        .map((row) => row.map((value) => `"${value.replaceAll('"', '""')}"`))
        .join("\r\n");
      const found = [];
      const pieces = ["Date,Close\n", ...(text.match(new RegExp(`.{1,${step}}`, "gs")) ?? [])];
      for await (const batch of delimitedRows(pieces)) {
        found.push(...batch.map(({ cells }) => cells));
      }
      expect(found.slice(1)).toEqual(rows);
    }),
    { seed: 3, numRuns: 200 },
  );
});

describe("workbooks", () => {
  const withDates = (serial) =>
    TABLE.map((row, index) =>
      index ? [{ t: "n", v: serial + index, z: "yyyy-mm-dd" }, ...row.slice(1)] : row,
    );

  test("dates count from 1900, or from 1904", async () => {
    expect((await read(workbook({ a: withDates(45728) }))).bars).toMatchObject(BARS);
    expect(
      (await read(workbook({ a: withDates(44266) }, "xlsx", { date1904: true }))).bars,
    ).toMatchObject(BARS);
  });

  test("every sheet is read, and its name may give the code", async () => {
    const content = workbook({
      설명: [["메모"]],
      900002: TABLE,
      900003: [...TABLE, ["2025-03-17", 1, 1, 1, 0, 1]],
    });
    const { bars, warnings, rejections } = await read(content, {}, "stocks.xlsx");
    expect(bars.map(({ code }) => code)).toEqual(["900002", "900002", "900003", "900003"]);
    expect(warnings).toContainEqual(expect.stringContaining("설명 is passed over"));
    expect(rejections).toEqual([{ line: 4, reason: "900003: the close 0 is not above 0" }]);
  });

  test("a number that was shortened before it reached the workbook is not exact", async () => {
    const row = (date, v) => [date, 10000, 95000000, { t: "n", v, z: "0.00E+00" }];
    const table = [
      ["일자", "종가", "거래량", "거래대금"],
      row("2025-03-13", 9.5318e11),
      row("2025-03-14", 953181234567),
    ];
    const { bars } = await read(workbook({ a: table }));
    expect(bars.map(({ tradedValue }) => tradedValue)).toEqual([null, 953181234567]);
  });
});

describe("a file that is cut off fails as a whole", () => {
  const long = [
    TABLE[0],
    ...openDays(300).map((day, index) => [day, 100, 100, 100, 100, index + 1]),
  ];
  test.each(
    Object.entries({
      gzip: gzipSync(csv(long)),
      xlsx: workbook({ a: long }),
      xls: workbook({ a: long }, "biff8"),
      "Excel 2003 XML": workbook({ a: long }, "xlml"),
      "web page": Buffer.from(html(long)),
      Parquet: parquet(),
    }),
  )("%s", async (_, content) => {
    for (const share of [0.3, 0.6, 0.95]) {
      await expect(
        read(content.subarray(0, Math.floor(content.length * share))),
      ).rejects.toMatchObject({
        name: "FileError",
        code: "BAD_USER_INPUT",
        message: expect.stringContaining("cut off"),
      });
    }
  });
});

test("a quote left open is not allowed to swallow rows", async () => {
  const header = "Date,Close,Volume,Note";
  await expect(read(lines(header, '2025-03-13,1,1,"a', "2025-03-14,1,1,b"))).rejects.toThrow(
    /Line 2 .*quote/,
  );
  await expect(read(lines(header, '2025-03-13,1,1,"a', '2025-03-14,1,1,"b"'))).rejects.toThrow(
    /Line 2 .*quote/,
  );
});

test.each([
  ["", /empty/],
  [Buffer.alloc(100), /not CSV/],
  ["hello\nworld\n", /No header/],
  ["Date,Open,Close\n2025-03-14,1,1\n", /no volume column/],
  ["Date,Close,Close,Volume\n", /two columns named "Close"/],
])("what is no price file says why: %j", async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test("endless lines and gzip bombs are over the limit", async () => {
  const overLimit = { code: "LIMIT_EXCEEDED" };
  await expect(read("x".repeat(2 ** 21))).rejects.toMatchObject(overLimit);
  await expect(read(gzipSync(csv() + `${" ".repeat(9999)}\n`.repeat(4000)))).rejects.toMatchObject(
    overLimit,
  );
});
