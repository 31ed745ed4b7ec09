import { expect, test } from "vitest";
import { lines, read } from "./support.ts";

test("KRX's base information gives facts and no bars", async () => {
  const reading = await read(
    lines(
      "표준코드,단축코드,한글 종목명,한글 종목약명,상장일,시장구분,증권구분,소속부,주식종류",
      "KR7900001007,900001,가나전자보통주,가나전자,2001/02/03,KOSDAQ GLOBAL,주권,우량기업부,보통주",
      "KR7900011006,900015,가나전자우선주,가나우,2001/02/03,KOSPI,주권,,구형우선주",
      "KR7900020007,900020,다라,다라,2001/02/03,KOSDAQ,주권,SPAC(소속부없음),보통주",
      "KR7900030006,900030,마바,마바,2001/02/03,KOSPI,부동산투자회사,,보통주",
    ),
    {},
    "data_1234_20250314.csv",
  );
  expect(reading).toMatchObject({ kind: "listing", accepted: 4, bars: [] });
  expect(reading.facts.map(({ kind }) => kind)).toEqual(["COMMON", "PREFERRED", "SPAC", "REIT"]);
  expect(reading.facts[0]).toEqual({
    code: "900001",
    asOf: "2025-03-14",
    name: "가나전자",
    fullName: "가나전자보통주",
    market: "KOSDAQ",
    kind: "COMMON",
    isin: "KR7900001007",
    listedOn: "2001-02-03",
  });
});

test("the sector is never the board", async () => {
  const sectorOf = async (row) =>
    (await read(lines("Code,Name,Sector,Industry", row), {}, "a.csv")).facts[0];
  expect(await sectorOf("900001,가나,벤처기업부,반도체 제조업")).toMatchObject({
    sector: "반도체 제조업",
    asOf: null,
  });
  expect(await sectorOf("900001,가나,반도체 제조업,웨이퍼")).toMatchObject({
    sector: "반도체 제조업",
  });
});

test("a delisting is dated by its own day", async () => {
  const reading = await read(
    lines(
      "Symbol,Name,DelistingDate,Reason",
      '900001,"가나\n\0전자",2020-05-06,"감사의견\n거절"',
      "900001,가나 전자,2020-05-06,",
      "900001,다른 이름,2020-05-06,",
      "9000011G,가나 1R,2020-05-06,",
      "900002,다라,2020-05-06,유가증권시장 상장",
    ),
  );
  expect(reading).toMatchObject({
    kind: "delisting",
    accepted: 1,
    duplicates: 1,
    rejected: 1,
    skipped: 2,
  });
  expect(reading.facts).toEqual([
    { code: "900001", asOf: "2020-05-06", name: "가나 전자", delistedOn: "2020-05-06" },
  ]);
  expect(reading.rejections).toEqual([
    { line: 6, reason: expect.stringContaining("lines 2 and 6") },
  ]);
});

test("a price file gives each stock's latest name and market, and its former names", async () => {
  const rows = ["20250314,900001,새이름,KOSPI,100,1", "20250313,900001,옛이름,KOSDAQ,100,1"];
  for (const ordered of [rows, rows.toReversed()]) {
    const { facts } = await read(lines("Date,Code,Name,Market,Close,Volume", ...ordered));
    expect(facts).toEqual([
      { code: "900001", asOf: "2025-03-14", name: "새이름", market: "KOSPI" },
      { code: "900001", asOf: "2025-03-13", name: "옛이름" },
    ]);
  }
});
