import { describe, expect, test } from "vitest";
import { BARS, csv, lines, openDays, read, TABLE } from "./support.ts";

const HEADER = TABLE[0].join();
const only = async (header, row, options?, name?) =>
  (await read(lines(header, row), options, name)).bars[0];

describe("columns are found by name", () => {
  const values =
    "20250314,900001,KR7900001007,가나전자,KOSDAQ,10200,-200,-1.92,10400,10450,10100,7654,78500000,1000000,10200000000";
  test.each([
    "basDt,srtnCd,isinCd,itmsNm,mrktCtg,clpr,vs,fltRt,mkp,hipr,lopr,trqu,trPrc,lstgStCnt,mrktTotAmt",
    "기준일자,단축코드,ISIN코드,종목명,시장구분,종가,대비,등락률,시가,고가,저가,거래량,거래대금,상장주식수,시가총액",
    "BAS_DD,ISU_CD,x,ISU_NM,MKT_NM,TDD_CLSPRC,CMPPREVDD_PRC,FLUC_RT,TDD_OPNPRC,TDD_HGPRC,TDD_LWPRC,ACC_TRDVOL,ACC_TRDVAL,LIST_SHRS,MKTCAP",
    "년/월/일,종목 코드,x,종목명,시장,현재가(원),전일대비,전일대비(%),시가(Open),고가,저가,거래량(주),거래대금 [KRW],상장주식수(주),시가총액(단위: 원)",
    "Date,Code,ISU_CD,Name,Market,Close,Changes,ChagesRatio,Open,High,Low,Volume,Amount,Stocks,Marcap",
  ])("%s", async (header) => {
    const { bars, facts } = await read(lines(header, values), {}, "a.csv");
    expect(bars).toEqual([
      {
        ...BARS[1],
        change: -200,
        tradedValue: 78500000,
        listedShares: 1e6,
        marketCap: 102e8,
        market: "KOSDAQ",
      },
    ]);
    expect(facts).toEqual([
      { code: "900001", asOf: "2025-03-14", name: "가나전자", market: "KOSDAQ" },
    ]);
  });

  test("below titles, beside an index, and in an unnamed index", async () => {
    const indexed = csv(TABLE.map((row, index) => [index ? index - 1 : "", ...row]));
    expect(
      (await read(`일별 시세\n종목코드,900001,종목명,가나\n\n${indexed}`, {}, "a.csv")).bars,
    ).toMatchObject(BARS);
    expect((await read(csv().replace("일자", ""))).bars).toMatchObject(BARS);
  });

  test("in yfinance's three header rows, which also name the stock", async () => {
    const content = lines(
      "Price,Adj Close,Close,Volume",
      "Ticker,900002.KQ,900002.KQ,900002.KQ",
      "Date,,,",
      "2025-03-14 00:00:00+00:00,90.5,100.0,7",
    );
    expect(await read(content, {}, "a.csv")).toMatchObject({
      basis: "ADJUSTED",
      skipped: 0,
      bars: [{ code: "900002", date: "2025-03-14", close: 100, volume: 7 }],
    });
    await expect(read(content, { code: "900003" })).rejects.toThrow(/900002.*--code/);
  });
});

describe("spellings", () => {
  test.each([
    "2025/03/14",
    "2025.3.14",
    "2025. 3. 14.",
    "20250314",
    "20250314.0",
    "2025년 3월 14일",
    "2025-03-14(금)",
    "2025-03-14 15:30:00",
    "2025-03-14 오전 12:00:00",
    "2025-03-13T15:00:00Z",
    "2025-03-14 00:00:00+09:00",
    "45730",
    "14-Mar-25",
    '"Mar 14, 2025"',
    "3/14/2025",
    "14.03.2025",
  ])("the date %s", async (date) => {
    expect((await only("Date,Close,Volume", `${date},100,1`)).date).toBe("2025-03-14");
  });

  test("one date anywhere in the file settles the order, or else the flag must", async () => {
    const vague = lines("Date,Close,Volume", "03/04/2025,100,1");
    await expect(read(vague)).rejects.toThrow(/2025-04-03 or 2025-03-04.*--date-order/);
    expect((await read(vague, { dateOrder: "dmy" })).bars[0].date).toBe("2025-04-03");
    const settled = `${vague}${"03/04/2025,100,1\n".repeat(9000)}03/14/2025,100,1`;
    expect((await read(settled)).bars.map(({ date }) => date)).toEqual([
      "2025-03-04",
      "2025-03-14",
    ]);
  });

  test.each([
    ["1230", "001230"],
    ["1230.0", "001230"],
    ["A001230", "001230"],
    ["'001230", "001230"],
    ['"=""001230"""', "001230"],
    ["001230.KS", "001230"],
    ["KR7001230002", "001230"],
    ["0009z0", "0009Z0"],
    ["0010E0", "0010E0"],
  ])("the code %s", async (cell, code) => {
    expect((await only("Code,Date,Close,Volume", `${cell},20250314,100,1`))?.code).toBe(code);
  });

  test.each(["1.00E+01", "KR7001231000", "NVIDIA"])("%s is no code", (cell) =>
    expect(only("Code,Date,Close,Volume", `${cell},20250314,100,1`)).rejects.toThrow(
      /not a (Korean )?stock code/,
    ),
  );

  test.each([
    '"10,200"',
    "10200.0",
    "10 200",
    '"₩10,200"',
    "10200원",
    "１０２００",
    "1.0200E+04",
    " +10200 ",
  ])("the number %s", async (close) => {
    expect((await only("Date,Close,Volume", `20250314,${close},1`)).close).toBe(10200);
  });

  test("a decimal comma needs evidence or the flag", async () => {
    const header = "Date;Close;Volume";
    expect(await only(header, "20250314;10.200;1.234.567")).toMatchObject({
      close: 10200,
      volume: 1234567,
    });
    expect((await only(header, "20250314;10200,5;1")).close).toBe(10200.5);
    await expect(only(header, "20250314;10.200;1")).rejects.toThrow(/"10.200".*--decimal/);
    expect((await only(header, "20250314;10.200;1", { decimal: "comma" })).close).toBe(10200);
  });
});

describe("lost digits never pass as exact", () => {
  test("a rounded amount becomes null", async () => {
    const { bars, warnings } = await read(
      lines(
        "일자,종가,거래량,거래대금,시가총액(백만),상장주식수(천주)",
        "20250314,10000,95000000,9.5318E+11,123456,12345.678",
      ),
    );
    expect(bars).toMatchObject([{ tradedValue: null, marketCap: null, listedShares: 12345678 }]);
    expect(warnings).toContain("거래대금 is left out where it is rounded (line 2).");
  });

  test("so does one in millions that does not say so", async () => {
    expect(
      (await only("일자,종가,거래량,거래대금", "20250314,10000,95000,950")).tradedValue,
    ).toBeNull();
  });

  test.each([
    ["일자,종가,거래량", "1.2E+07", 12e6],
    ["일자,종가,거래량(천주)", "12", 12e3],
    ["(단위: 천주)\n일자,종가,거래량", "12", 12e3],
    ["Date,Price,Vol.", "12.34M", 1234e4],
  ])("a rounded volume is marked: %j %s", async (header, cell, volume) => {
    expect(await only(header, `20250314,100,${cell}`)).toMatchObject({
      volume,
      volumeRounded: true,
    });
  });

  test("a rounded price is rejected", () =>
    expect(only("일자,종가,거래량", "20250314,1.2E+06,5")).rejects.toThrow("rounded"));
});

test("every row is accounted for, and each rejection has its line", async () => {
  const reading = await read(
    lines(
      csv().trimEnd(),
      "",
      ",,,,,",
      HEADER,
      TABLE[1].join(),
      "2025-03-15,1,1,1,1,0",
      "2025-03-17,null,null,null,null,null",
      "2025-03-18,100,100,100,100,1,234",
      "2025-03-19,100,100,100,abc,1",
      "2025-02-30,100,100,100,100,1",
      "2999-03-20,100,100,100,100,1",
      "합계,,,,,1242221",
      "출처: 거래소",
      "2025-03-21,100,10",
    ),
  );
  expect(reading).toMatchObject({
    bars: BARS,
    accepted: 2,
    duplicates: 1,
    skipped: 6,
    rejected: 5,
  });
  expect(reading.rejections).toEqual([
    { line: 10, reason: "the row has 7 cells where the header has 6" },
    { line: 11, reason: 'the close "abc" is not a number' },
    { line: 12, reason: '"2025-02-30" is not a date' },
    { line: 13, reason: "2999-03-20 is in the future" },
    { line: 16, reason: "the row has 3 cells where the header has 6" },
  ]);
});

test("rows that contradict each other fail the file, as does a second table", async () => {
  await expect(read(`${csv()}2025-03-13,10000,10500,9900,10400,1234568`)).rejects.toThrow(
    /Lines 2 and 4 .*900001/,
  );
  await expect(read(`${csv()}일자,종가,고가,저가,시가,거래량`)).rejects.toThrow(
    /Line 4 starts a table/,
  );
});

describe("a code or date that the file lacks", () => {
  const day = lines("종목코드,종가,거래량", "900001,100,1");

  test("comes from an unmistakable name, and the report says so", async () => {
    const { bars, warnings } = await read(day, {}, "KOSPI_20250314.csv");
    expect(bars).toMatchObject([{ date: "2025-03-14", market: "KOSPI" }]);
    expect(warnings).toContain("The date 2025-03-14 is taken from the file name.");
    expect((await read(csv(), {}, "가나(A240628)_20250314_153000.csv")).bars[0].code).toBe(
      "240628",
    );
  });

  test.each([
    "data_1234_20250314.csv",
    "data_1234_20250314 (1).csv",
    "a_20250314_153000.csv",
    "20250313-20250314.csv",
  ])("is asked for when the name is %s", (name) =>
    expect(read(day, {}, name)).rejects.toThrow(/--date/),
  );

  test("digits that read as a date are a code if the rows neither start nor end there", async () => {
    expect((await read(csv(), {}, "a_240628.csv")).bars[0].code).toBe("240628");
    await expect(read(csv(), {}, "250314.csv")).rejects.toThrow(/250314 in its name may be a date/);
  });

  test.each([
    "data_1234_20250314.csv",
    "a_250313.csv",
    "a_250628.csv",
    "a_202503.csv",
    "2024Q1.csv",
    "900001_900002.csv",
  ])("is no code in %s", (name) => expect(read(csv(), {}, name)).rejects.toThrow(/--code/));

  test("comes from a flag, which never overrides a column", async () => {
    const { bars, warnings } = await read(
      day,
      { code: "900002", date: "2025-03-13" },
      "20250314.csv",
    );
    expect(bars).toMatchObject([{ code: "900001", date: "2025-03-13" }]);
    expect(warnings.join()).toMatch(/name suggests 2025-03-14.*not --code 900002/);
  });
});

describe("the change is exact and signed, or null", () => {
  const changes = async (columns, ...rows) => {
    const { bars } = await read(
      lines(
        `일자,거래량,종가,${columns}`,
        ...rows.map((row) => `202503${row.replace(",", ",1,")}`),
      ),
    );
    return bars.toSorted((a, b) => a.date.localeCompare(b.date)).map(({ change }) => change);
  };

  test("from arrows, words and marks in a column of their own", async () => {
    expect(await changes("전일비", "12,900,▼ 100", "13,950,상승50", "14,950,보합0")).toEqual([
      -100, 50, 0,
    ]);
    expect(await changes("전일비,,등락률", "13,900,▼,100,10.00", "14,990,▲,90,10.00")).toEqual([
      -100, 90,
    ]);
    expect(await changes("대비부호,대비", "13,900,-,100", "14,990,+,90")).toEqual([-100, 90]);
    expect(await changes("대비", "12,900,(100)", "13,850,50-", "14,800,--50")).toEqual([
      -100, -50, -50,
    ]);
  });

  test("from a percentage, even one without a sign", async () => {
    expect(await changes("전일비,등락률", "10,900,100,-10.00%", "14,990,90,10.00%")).toEqual([
      -100, 90,
    ]);
    expect(await changes("전일비,등락률", "10,900,100,10.00")).toEqual([-100]);
  });

  test("from the previous trading day's close, in either order and never across a gap", async () => {
    const rows = ["07,1000,30", "10,900,100", "11,950,50", "13,900,50", "14,100,10"];
    expect(await changes("전일비", ...rows)).toEqual([null, -100, 50, null, null]);
    expect(await changes("전일비", ...rows.toReversed())).toEqual([null, -100, 50, null, null]);
  });

  test("from the exchange's own column, unless a fall in it has no minus", async () => {
    expect(await changes("대비", "13,5000,50", "14,1010,10")).toEqual([50, 10]);
    expect(await changes("대비", "12,5050,50", "13,5000,50", "14,1010,10")).toEqual([
      null,
      -50,
      null,
    ]);
  });

  test("never from a ratio, nor against one", async () => {
    expect(await changes("Change", "13,1000,0", "14,1010,0.01")).toEqual([null, null]);
    expect(await changes("Change", "13,1000,2", "14,990,-1")).toEqual([null, null]);
    expect(await changes("대비,등락률", "13,900,-100,-10", "14,800,100,-11.11")).toEqual([
      -100,
      null,
    ]);
  });

  test("never from a difference of closes across a split", async () => {
    expect(await changes("diff", "12,5000,", "13,4900,-100", "14,1000,-3900")).toEqual([
      null,
      -100,
      null,
    ]);
  });
});

test("a broker's flat bar with an empty volume is a day without trades", async () => {
  const { bars, rejections } = await read(
    lines(HEADER, "20250313,900,900,900,900,", "20250314,900,950,900,900,"),
  );
  expect(bars).toMatchObject([{ open: 0, high: 0, low: 0, close: 900, volume: 0 }]);
  expect(rejections).toEqual([{ line: 3, reason: "the volume is missing" }]);
});

describe("the basis", () => {
  const history = (columns, row) =>
    lines(
      `Date,Volume,${columns}`,
      ...openDays(20).map((day, index) => `${day},100,${row(index)}`),
    );

  test.each([
    ["RAW", /nothing shows/, "Close", (index) => 30000 + index * 50],
    ["RAW", /nothing shows/, "Close", (index) => 30000 + index * 5],
    ["RAW", /fit the market cap/, "Close,Stocks,Marcap", () => "1000,500,500000"],
    ["RAW", /split/, "Close,Changes", (index) => (index < 10 ? "5000,0" : "1000,0")],
    ["PRICE_ADJUSTED", /market cap/, "Close,Stocks,Marcap", () => "1000,500,2500000"],
    ["PRICE_ADJUSTED", /value ÷ volume/, "Close,Amount", () => "1000,500000"],
    ["PRICE_ADJUSTED", /ticks/, "Close", (index) => 30000 + index * 20],
    ["PRICE_ADJUSTED", /fractions/, "Close", () => 1000.25],
    ["PRICE_ADJUSTED", /outside the day's range/, "Close,High", () => "1001,1000"],
    ["PRICE_ADJUSTED", /FinanceDataReader/, "Close,Change", () => "1000,0.0125"],
    ["ADJUSTED", /Yahoo/, "Close,Adj Close", () => "1000,900"],
  ])("is %s where %s", async (basis, why, columns, row) => {
    const reading = await read(history(columns, row));
    expect(reading.basis).toBe(basis);
    expect(reading.warnings.find((warning) => warning.includes("--basis"))).toMatch(why);
  });

  test("is what the flag says", async () => {
    const offTick = history("Close", () => 30001);
    expect((await read(offTick, { basis: "raw" })).basis).toBe("RAW");
    expect((await read(offTick, { basis: "price-adjusted" })).basis).toBe("PRICE_ADJUSTED");
    expect((await read(csv(), { basis: "adjusted" })).basis).toBe("ADJUSTED");
  });
});
