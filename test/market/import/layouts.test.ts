import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import { jsonRows } from "../../../src/market/import/formats/json.ts";
import { JsonScanner } from "../../../src/market/import/formats/json-scanner.ts";
import { findInputs } from "../../../src/market/import/reader.ts";
import { BARS, csv, folderOf, lines, openDays, read, readAll, TABLE, workbook } from "./support.ts";

const FIELDS = ["open", "high", "low", "close", "volume"];
const TITLES = ["Open", "High", "Low", "Close", "Volume"];
const ITEMS = ["시가(원)", "고가(원)", "저가(원)", "종가(원)", "거래량(주)"];
const OTHER = BARS.map((bar) => ({ ...bar, code: "900002", high: 11000, volume: bar.volume + 1 }));
const STOCKS = [BARS, OTHER];
const BOTH = STOCKS.flat();
const DATES = BARS.map(({ date }) => date);
const figures = (bar) => FIELDS.map((field) => bar[field]);
const compact = (date) => date.replaceAll("-", "");

async function expectBars(content, expected, name = "a.csv") {
  const { bars, rejected } = await read(content, {}, name);
  expect([
    bars.toSorted((a, b) => (a.code + a.date).localeCompare(b.code + b.date)),
    rejected,
  ]).toMatchObject([expected, 0]);
}

describe("a column for each stock and item", () => {
  const byItem = FIELDS.flatMap((_, item) => STOCKS.map((bars) => ({ bars, item })));
  const byStock = STOCKS.flatMap((bars) => FIELDS.map((_, item) => ({ bars, item })));
  const symbol = ({ bars }) => `${bars[0].code}.KS`;
  const title = ({ item }) => TITLES[item];
  const merged = (cells) => cells.map((cell, index) => (cell === cells[index - 1] ? "" : cell));
  const tableOf = (columns, ...labels) => [
    ...labels.map(([label, text = () => ""]) => [label, ...columns.map(text)]),
    ...DATES.map((date, day) => [
      date,
      ...columns.map(({ bars, item }) => bars[day][FIELDS[item]]),
    ]),
  ];
  const yfinance = tableOf(byItem, ["Price", title], ["Ticker", symbol], ["Date"]);
  const grouped = tableOf(byStock, ["Ticker", symbol], ["Price", title], ["Date"]);
  const dataGuide = [
    ["Refresh", "Last Updated : 2025-03-17 10:00:00"],
    ["Frequency", "DAILY", "Local"],
    ...tableOf(
      byStock,
      ["Symbol", ({ bars }) => `A${bars[0].code}`],
      ["Symbol Name", ({ bars }) => `가나${bars[0].code.at(-1)}`],
      ["Kind", () => "SSC"],
      ["Item", ({ item }) => `S4100000${item}F`],
      ["Item Name ", ({ item }) => ITEMS[item]],
      ["Frequency", () => "DAILY"],
    ),
  ];

  test.each(
    Object.entries({
      yfinance: csv(yfinance),
      "yfinance grouped by ticker": csv(grouped),
      "older yfinance": csv(tableOf(byItem, ["", title], ["", symbol], ["Date"])),
      "yfinance after reset_index": csv(tableOf(byItem, ["Date", title], ["", symbol])),
      "yfinance in a workbook": workbook({ a: [merged(yfinance[0]), ...yfinance.slice(1)] }),
      "grouped in a workbook": workbook({ a: [merged(grouped[0]), ...grouped.slice(1)] }),
      "pandas.concat by code": csv(
        tableOf(byStock, ["", ({ bars }) => bars[0].code], ["", title], ["Date"]),
      ),
      "joined titles": csv(
        tableOf(byItem, ["Date", (column) => `${title(column)}_${symbol(column)}`]),
      ),
      "yfinance in Parquet": Buffer.from(
        parquetWriteBuffer({
          columnData: [
            ...byItem.map((column) => ({
              name: `('${title(column)}', '${symbol(column)}')`,
              data: column.bars.map((bar) => bar[FIELDS[column.item]]),
            })),
            { name: "Date", data: DATES },
          ],
        }),
      ),
      DataGuide: csv(dataGuide),
      "DataGuide in a workbook": workbook({ a: dataGuide }),
    }),
  )("%s", (_, content) => expectBars(content, BOTH));

  test("names come along", async () => {
    expect((await read(csv(dataGuide))).facts.map(({ name }) => name)).toEqual(["가나1", "가나2"]);
  });

  test("a foreign ticker is passed over, as are the days before a stock was listed", async () => {
    const { bars, warnings, skipped } = await read(
      lines(
        "Price,Close,Close,Close,Volume,Volume,Volume",
        "Ticker,900001.KS,900002.KQ,^KS11,900001.KS,900002.KQ,^KS11",
        "2025-03-13,100,,2500.5,1,,9",
        "2025-03-14,101,200,2501.5,2,3,9",
      ),
    );
    expect([bars.map(({ close }) => close), skipped]).toEqual([[100, 101, 200], 0]);
    expect(warnings.join()).toContain("^KS11 is not a Korean stock code");
  });

  test("a row with a stray separator is rejected, not shifted onto another stock", async () => {
    const { bars, rejections } = await read(csv(yfinance).replace("1234567", "1234,567"));
    expect(bars.map(({ date }) => date)).toEqual([DATES[1], DATES[1]]);
    expect(rejections).toMatchObject([{ line: 4 }]);
  });
});

describe("a column for each day", () => {
  const header = (dates) => [
    "코드",
    "코드명",
    "유형",
    "아이템코드",
    "아이템명",
    "집계주기",
    ...dates,
  ];
  const rowOf = (bars, item, items = ITEMS) => [
    ...[`A${bars[0].code}`, "가나", "SSC", "S41", items[item], "일간"],
    ...bars.map((bar) => bar[FIELDS[item]]),
  ];
  const byStock = (items?) =>
    STOCKS.flatMap((bars) => FIELDS.map((_, item) => rowOf(bars, item, items)));
  const byItem = FIELDS.flatMap((_, item) => STOCKS.map((bars) => rowOf(bars, item)));

  test.each(
    Object.entries({
      "stock by stock": csv([["출력주기", "일간"], header(DATES), ...byStock()]),
      "item by item": csv([header(DATES.map(compact)), ...byItem]),
      "in a workbook": workbook({
        a: [["기간", 20250313, 20250314], header([45729, 45730]), ...byStock()],
      }),
    }),
  )("%s", (_, content) => expectBars(content, BOTH));

  test("the titles tell what was adjusted", async () => {
    const basisOf = async (volume) =>
      (
        await read(
          csv([
            header(DATES),
            ...byStock(["수정시가", "수정고가", "수정저가", "수정주가(원)", volume]),
          ]),
        )
      ).basis;
    expect([await basisOf("거래량(주)"), await basisOf("수정거래량(주)")]).toEqual([
      "PRICE_ADJUSTED",
      "ADJUSTED",
    ]);
  });

  test("closes alone, or month ends, are refused", async () => {
    await expect(read(csv([header(DATES), rowOf(BARS, 3), rowOf(OTHER, 3)]))).rejects.toThrow(
      "no volume",
    );
    const monthly = [["출력주기", "월간"], header(["2025-02-28", "2025-03-31"]), ...byStock()];
    await expect(read(csv(monthly))).rejects.toThrow("monthly");
  });
});

test("raw and adjusted prices never share a bar", async () => {
  const barOf = async (titles) =>
    (await read(lines(`일자,${titles},거래량`, "20250314,5000,5100,1020,7"))).bars[0];
  expect(await barOf("시가,종가,수정주가")).toMatchObject({ open: 5000, close: 5100 });
  expect(await barOf("시가,고가,수정주가")).toMatchObject({ open: null, high: null, close: 1020 });
});

describe("brokers", () => {
  test("a code or date that is written only where it changes is filled down", async () => {
    const pages = STOCKS.flatMap((bars) =>
      bars.map((bar, day) => [day ? "" : bar.code, bar.date, ...figures(bar)]),
    );
    await expectBars(csv([["종목코드", ...TABLE[0]], ...pages]), BOTH);
    const days = DATES.flatMap((date, day) =>
      STOCKS.map((bars, stock) => [stock ? "" : date, bars[day].code, ...figures(bars[day])]),
    );
    await expectBars(workbook({ a: [["Date", "Code", ...TITLES], ...days] }), BOTH);
  });

  test("pages that were sorted afterwards are read if they are of one stock", async () => {
    const content = (code) =>
      lines(
        "종목코드,일자,현재가,거래량",
        ...openDays(6).map((day, index) => `${["", "", code, "", "", 900001][index]},${day},100,1`),
      );
    expect((await read(content(900001), {}, "a.csv")).bars).toMatchObject(
      Array(6).fill({ code: "900001" }),
    );
    await expect(read(content(900002))).rejects.toThrow("Line 7 names a second stock");
  });

  test("one missing code among many is not guessed", async () => {
    const rows = ["900001,100,1", "900002,100,1", ",200,1", "900004,100,1"];
    const { rejections } = await read(lines("Code,Close,Volume", ...rows), { date: "2025-03-14" });
    expect(rejections).toEqual([{ line: 4, reason: "the code is missing" }]);
  });

  test("signed prices are read even without their plus, but one negative price is a fault", async () => {
    const negated = (bar) => [bar.date, bar.open, bar.high, -bar.low, -bar.close, bar.volume];
    await expectBars(csv([TABLE[0], ...BARS.map(negated)]), BARS, "900001.csv");
    expect((await read(csv([TABLE[0], TABLE[1], negated(BARS[1])]))).rejected).toBe(1);
  });

  test("LS gives the direction as a number, and the percentage as diff", async () => {
    const { bars } = await read(
      lines(
        "date,close,sign,change,diff,changerate,volume,diff_vol,value",
        "20250314,9000,5,1000,10.00,0.33,5000,-7.5,45",
        "20250312,11000,2,1000,10.00,0.21,5000,3.5,55",
      ),
    );
    expect(bars).toMatchObject([{ change: -1000, tradedValue: null }, { change: 1000 }]);
  });
});

describe("web pages", () => {
  const cells = (values) => values.map((value) => `<td>${value}`).join("");

  test("cells span rows, in the header and below it", () =>
    expectBars(
      `<table><tr><th rowspan=2>종목코드<th rowspan="2">일자<th colspan=4>가격<th rowspan=2>거래량
       <tr><th>시가<th>고가<th>저가<th>종가
       ${STOCKS.map(([first, second]) => `<tr><td rowspan=2>${first.code}${cells([first.date, ...figures(first)])}<tr>${cells([second.date, ...figures(second)])}`).join("")}
       </table>`,
      BOTH,
    ));

  test("attributes, comments and entities are no cells", async () => {
    const { facts, bars } = await read(
      `<table><tr>${cells(["일자", "종목명", "종가", "거래량"])}<!-- <td>x --><tr><td title="a>b">20250314${cells(["가&middot;나&amp;", 100, 1])}</table>`,
    );
    expect([facts[0].name, bars[0].close]).toEqual(["가·나&", 100]);
  });
});

describe("JSON", () => {
  const recordOf = (names) => (bar) =>
    Object.fromEntries(
      [compact(bar.date), ...figures(bar)].map((value, index) => [
        names.split(" ")[index],
        `${value}`,
      ]),
    );
  const kis = recordOf("stck_bsop_date stck_oprc stck_hgpr stck_lwpr stck_clpr acml_vol");
  const kisPage = (bars) => ({
    output1: { stck_shrn_iscd: bars[0].code, stck_prpr: "1", stck_oprc: "1", acml_vol: "1" },
    output2: [...bars.map(kis), {}],
    rt_cd: "0",
  });
  const time = ({ date }) => Date.parse(date);
  const plain = (bar) =>
    Object.fromEntries(TITLES.map((title, index) => [title, figures(bar)[index]]));
  const columnsOf = (label) =>
    Object.fromEntries(
      TITLES.map((title) => [
        title,
        Object.fromEntries(BARS.map((bar) => [label(bar), plain(bar)[title]])),
      ]),
    );

  test.each(
    Object.entries({
      "KIS pages in a list": STOCKS.map(kisPage),
      "Kiwoom, with the code after the rows": STOCKS.map((bars) => ({
        stk_dt_pole_chart_qry: bars.map(
          recordOf("dt open_pric high_pric low_pric cur_prc trde_qty"),
        ),
        stk_cd: bars[0].code,
      })),
      LS: STOCKS.map((bars) => ({
        t8410OutBlock1: bars.map(recordOf("date open high low close jdiff_vol")),
        t8410OutBlock: { shcode: bars[0].code, cts_date: "" },
      })),
      KRX: {
        OutBlock_1: BOTH.map((bar) => ({
          ISU_SRT_CD: bar.code,
          ...recordOf("TRD_DD TDD_OPNPRC TDD_HGPRC TDD_LWPRC TDD_CLSPRC ACC_TRDVOL")(bar),
        })),
        CURRENT_DATETIME: "2025.03.17 PM 01:00:00",
      },
      "data.go.kr with one item a page": BOTH.map((bar) => ({
        response: {
          body: {
            items: {
              item: { srtnCd: bar.code, ...recordOf("basDt mkp hipr lopr clpr trqu")(bar) },
            },
          },
        },
      })),
      "lists under their codes": Object.fromEntries(
        STOCKS.map((bars) => [bars[0].code, bars.map(kis)]),
      ),
      "lists under their days": Object.fromEntries(
        DATES.map((date, day) => [
          date,
          STOCKS.map((bars) => ({ code: bars[day].code, ...plain(bars[day]) })),
        ]),
      ),
      "pandas, from yfinance": Object.fromEntries(
        STOCKS.flatMap((bars) =>
          TITLES.map((title) => [
            `('${title}', '${bars[0].code}.KS')`,
            Object.fromEntries(bars.map((bar) => [time(bar), plain(bar)[title]])),
          ]),
        ),
      ),
    }),
  )("%s", (_, document) => expectBars(JSON.stringify(document, null, 1), BOTH));

  test.each(
    Object.entries({
      columns: columnsOf(time),
      "columns, at midnight in Seoul": columnsOf((bar) => time(bar) - 9 * 3_600_000),
      "columns, with ISO dates": columnsOf(({ date }) => `${date}T00:00:00.000`),
      records: BARS.map((bar) => ({ Date: time(bar), ...plain(bar) })),
      index: Object.fromEntries(BARS.map((bar) => [time(bar), plain(bar)])),
      split: { columns: TITLES, index: BARS.map(time), data: BARS.map(figures) },
      "split, with sorted keys": {
        columns: TITLES,
        data: BARS.map(figures),
        index: BARS.map(time),
      },
      "records beside a status code": { code: 200, data: BARS.map(kis) },
      "records under their month": { 202503: BARS.map(kis) },
      table: {
        schema: { fields: TITLES.map((name) => ({ name, type: "integer" })), primaryKey: ["Date"] },
        data: BARS.map((bar) => ({ Date: `${bar.date}T00:00:00.000`, ...plain(bar) })),
      },
      list: {
        Date: DATES,
        ...Object.fromEntries(TITLES.map((title) => [title, BARS.map((bar) => plain(bar)[title])])),
      },
    }),
  )("pandas' %s", (_, document) => expectBars(JSON.stringify(document), BARS, "900001.json"));

  test("long columns keep every value in its row", async () => {
    const rows = Array.from({ length: 9000 }, (_, index) => ({
      code: `${100001 + index}`,
      close: 100 + index,
      volume: index,
    }));
    const column = (field) => Object.fromEntries(rows.map((row, index) => [index, row[field]]));
    const content = JSON.stringify({
      code: column("code"),
      close: column("close"),
      volume: column("volume"),
    });
    const { bars } = await read(content, { date: "2025-03-14" });
    expect(bars.map(({ code, close, volume }) => ({ code, close, volume }))).toEqual(rows);
  });

  test("JSON Lines, Python's NaN and Naver's quotes", async () => {
    await expectBars(gzipSync(lines(...STOCKS.map((bars) => JSON.stringify(kisPage(bars))))), BOTH);
    await expectBars(
      lines(...BOTH.map((bar) => JSON.stringify(bar).replace("}", ',"per":NaN}'))),
      BOTH,
    );
    const naver = `\n [['${TABLE[0].join("', '")}'],\n${TABLE.slice(1).map((row) => JSON.stringify(row))}\n]`;
    await expectBars(naver, BARS, "900001.txt");
  });

  test("a page that names no stock does not take its neighbour's", async () => {
    const { bars, rejected } = await read(
      JSON.stringify([{ output2: OTHER.map(kis) }, kisPage(BARS), kisPage(OTHER)]),
    );
    expect([bars, rejected]).toMatchObject([BOTH, 2]);
  });

  test.each([
    [JSON.stringify(BOTH).slice(0, -1), /cut off/],
    [JSON.stringify(BOTH).replace("},{", "}{"), /not valid: line 1/],
    ['{"Close":{"0":1,"1":2},"Volume":{"1":1,"0":2}}', /different rows/],
    ['{"Close":[1,2],"Volume":[1]}', /differ in length/],
    ['{"OutBlock_1":[]}', /no rows/],
    [JSON.stringify(TABLE.slice(1)), /no header row/],
    [`// prices\n${JSON.stringify(BOTH)}`, /not valid: line 1/],
    ["[".repeat(200), /nested/],
  ])("%s is refused", (content, cause) => expect(read(content)).rejects.toThrow(cause));

  test("other JSON in a folder is passed over", async () => {
    const folder = folderOf({
      "a.json": JSON.stringify(BOTH),
      "b.json": '{"name":"app","dependencies":{}}',
      "c.json": '{"a":1, // note\n}',
      "d.json": '[{"date":"2025-03-14","price":5}]',
    });
    const readings = await Promise.all((await findInputs([folder])).map((input) => readAll(input)));
    expect(readings.map(({ kind }) => kind)).toEqual(["prices", "ignored", "ignored", "ignored"]);
  });

  test("rows come while the document is still being read", async () => {
    let written = 0;
    async function* endless() {
      yield '{"OutBlock_1":[';
      for (; written < 1e6; written++) {
        yield `${JSON.stringify({ ...BARS[0], date: openDays(1)[0] })},`;
      }
    }
    for await (const _ of jsonRows(endless())) break;
    expect(written).toBeLessThan(3000);
  });

  test("the scanner agrees with JSON.parse wherever the text is cut", () => {
    const leaves = (value, key = "") =>
      value && typeof value === "object"
        ? Object.entries(value).flatMap(([name, child]) =>
            leaves(child, Array.isArray(value) ? "" : name),
          )
        : [[key, typeof value === "boolean" ? `${value}` : (value ?? "")]];
    fc.assert(
      fc.property(
        fc.jsonValue({ stringUnit: "binary" }),
        fc.integer({ min: 1, max: 9 }),
        (value, step) => {
          const text = JSON.stringify([value], null, step % 2);
          const found = [];
          const scanner = new JsonScanner({
            open() {},
            close() {},
            value: (...leaf) => found.push(leaf),
          });
          for (let at = 0; at < text.length; at += step) scanner.write(text.slice(at, at + step));
          scanner.end();
          expect(found).toEqual(leaves(JSON.parse(text)));
        },
      ),
      { seed: 7, numRuns: 200 },
    );
  });
});

test("an export's rows state their own basis and marks", async () => {
  const { bars, facts, skips } = await read(
    lines(
      "code,date,name,close,volume,change,traded_value,adjusted,basis,source,final,volume_rounded,change_percent",
      "900001,2025-02-28,'=가나,1234.125,10,0.125,7,false,PRICE_ADJUSTED,FILE,true,true,1",
      "900001,2025-03-31,'=가나,5000,10,4000,,false,RAW,KIS,false,false,400",
      "900002,2025-04-30,다라,100,10,,,True,RAW,KRX,TRUE,False,",
      "SIM001,2025-04-30,모의,100,10,,,false,RAW,SIMULATED,true,false,",
    ),
  );
  expect(bars).toMatchObject([
    {
      close: 1234.125,
      change: 0.125,
      tradedValue: 7,
      basis: "PRICE_ADJUSTED",
      volumeRounded: true,
    },
    { change: 4000, basis: "RAW", provisional: true },
    { code: "900002", basis: "ADJUSTED" },
  ]);
  expect([facts[0].name, skips]).toEqual(["=가나", [{ reason: "the bar is simulated", count: 1 }]]);
});
