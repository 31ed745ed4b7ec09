import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { importFiles } from "../../src/market/import/import.ts";
import { findInputs } from "../../src/market/import/reader.ts";
import { readListing } from "../../src/market/sources/krx/rows.ts";
import { koreanReadingOf } from "../../src/market/stocks/korean-reading.ts";
import { startApp, startKisApp } from "../support/app.ts";
import { codesOf } from "../support/clients.ts";
import { temporaryFolder } from "../support/process.ts";

const QUERY =
  "query ($text: String!, $first: Int) { stockSearch(text: $text, first: $first) { id name } }";
const namesFor = async (app, text, first?) =>
  (await app.ask(QUERY, { text, first })).map(({ name }) => name);

/** Code, short name, full name, English name, market cap. */
const STOCKS = [
  ["900010", "새솔", "새솔보통주", "SAESOL Inc.", 1],
  ["900020", "새솔제지", "(주)새솔제지", "Saesol Paper", 20],
  ["900030", "새솔전자", "새솔전자보통주", "Saesol Electronics Co.,Ltd.", 900],
  ["900035", "새솔전자우", "새솔전자1우선주", "Saesol Electronics(1P)", 90],
  ["900040", "한들차", "한들자동차보통주", "HandeulMotor", 50],
  ["900050", "한들모바스", "한들모바스보통주", "HandeulMobas", 70],
  ["900060", "QZ새솔", "QZ새솔보통주", "QZ Pine", 300],
  ["900070", "닭과콩", "닭과콩", "D&K", 2],
];

async function importListing(app) {
  const folder = temporaryFolder();
  const write = (name, header, rows) =>
    writeFileSync(join(folder, name), [header, ...rows].join("\n"));
  write(
    "listing.csv",
    "단축코드,한글 종목명,한글 종목약명,영문 종목명",
    STOCKS.map(([code, name, full, english]) => `${code},${full},${name},"${english}"`),
  );
  write("delisted.csv", "Symbol,Name,DelistingDate", ["900080,새솔상사,2020-05-06"]);
  write(
    "prices.csv",
    "Date,Code,Close,Volume,Marcap",
    STOCKS.map(([code, , , , cap]) => `2025-03-14,${code},1000,1,${cap}000000`),
  );
  await importFiles(app.platform.db, await findInputs([folder]), {}, app.market.calendar);
  await app.market.stocks.clearCacheIfChanged();
}

test("a search finds what a Korean keyboard types, the exact match and then the larger company first", async () => {
  const app = await startApp();
  expect(await app.ask(QUERY, { text: "ㄱㅅㅈㅈ" })).toEqual([
    { id: "Stock:SIM001", name: "가상전자" },
  ]);
  await importListing(app);

  const cases = {
    ㄱㅅㅈㅈ: [],
    새솔: ["새솔", "새솔전자", "QZ새솔", "새솔전자우", "새솔제지"],
    ㅅㅅㅈㅈ: ["새솔전자", "새솔전자우", "새솔제지"],
    ["ㅅㅅㅈㅈ".normalize("NFKD")]: ["새솔전자", "새솔전자우", "새솔제지"],
    ㅅㅅ: ["새솔전자", "새솔전자우", "새솔제지", "새솔", "QZ새솔"],
    새솔ㅈㅈㅇ: ["새솔전자우"],
    ㅎㄷㅁㅄ: ["한들모바스"],
    새솔저: ["새솔전자", "새솔전자우"],
    새솔젅: ["새솔전자", "새솔전자우"],
    닭고: ["닭과콩"],
    달: ["닭과콩"],
    새소전자: [],
    ["새솔 제지".normalize("NFD")]: ["새솔제지"],
    한들자동차: ["한들차"],
    한들: ["한들모바스", "한들차"],
    "handeul motor": ["한들차"],
    "Saesol Electronics": ["새솔전자", "새솔전자우"],
    "saesol electronics co": ["새솔전자"],
    ｑｚ: ["QZ새솔"],
    "d&k": ["닭과콩"],
    큐제트새솔: ["QZ새솔"],
    큐젵: ["QZ새솔"],
    "(주)한들자동차": ["한들차"],
    gksemfck: ["한들차"],
    kkkk: [],
    보통주: [],
    A900040: ["한들차"],
    "900040.KS": ["한들차"],
    a90003: ["새솔전자", "새솔전자우"],
    새솔상: [],
    새솔상사: ["새솔상사"],
    900080: ["새솔상사"],
    " ": [],
    "%'\0(": [],
  };
  for (const [text, names] of Object.entries(cases)) {
    expect(await namesFor(app, text), text).toEqual(names);
  }
  expect(await namesFor(app, "새솔", 2)).toEqual(["새솔", "새솔전자"]);
  expect(codesOf(await app.query(QUERY, { text: "새", first: 101 }))).toEqual(["LIMIT_EXCEEDED"]);
  expect(codesOf(await app.query(QUERY, { text: "새", first: -1 }))).toEqual(["BAD_USER_INPUT"]);
  expect(codesOf(await app.query(QUERY, { text: "새".repeat(201) }))).toEqual(["LIMIT_EXCEEDED"]);
});

test("before any bar is stored, KIS's list says which company is larger", async () => {
  const stocks = [
    { code: "100000", name: "새솔제지", marketCap: 3e10, sector: "9002" },
    { code: "100010", name: "새솔전자", marketCap: 2e12, market: "KOSDAQ" },
  ];
  const { app } = await startKisApp({}, { stocks });
  expect(await namesFor(app, "ㅅㅅㅈㅈ")).toEqual(["새솔전자", "새솔제지"]);
  expect(
    await app.ask('{ stocks(filter: { sectors: ["반도체", "없음"] }) { nodes { code } } }'),
  ).toEqual({
    nodes: [{ code: "100000" }],
  });
});

test("KRX's listing gives the full and the English name", () => {
  const row = {
    ISU_SRT_CD: "900040",
    ISU_ABBRV: "한들차",
    ISU_NM: "한들자동차보통주",
    ISU_ENG_NM: "HandeulMotor",
  };
  expect(readListing(row, "KOSPI", "2025-03-14")).toMatchObject({
    name: "한들차",
    fullName: "한들자동차보통주",
    englishName: "HandeulMotor",
  });
});

test.each([
  ["LG전자", "엘지전자"],
  ["KT&G", "케이티앤지"],
  ["NAVER", "네이버"],
  ["S-Oil우", "에쓰오일우"],
  ["SIMPAC", undefined],
  ["새솔", undefined],
])("%s is read as %s", (name, reading) => {
  expect(koreanReadingOf(name)).toBe(reading);
});
