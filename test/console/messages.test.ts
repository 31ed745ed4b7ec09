import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { i18n } from "../../src/console/i18n/language.ts";
import { withFieldNames } from "../../src/console/import/field-names.ts";
import { translateMessage } from "../../src/console/messages/translate-message.ts";
import { SENTENCES } from "../../src/console/messages/translate-sentence.ts";
import { TradingCalendar } from "../../src/market/calendar/calendar.ts";
import { checkFiles } from "../../src/market/import/import.ts";
import { findInputs } from "../../src/market/import/reader.ts";
import { temporaryFolder } from "../support/process.ts";

beforeAll(() => i18n.changeLanguage("ko"));
afterAll(() => i18n.changeLanguage("en"));

test("a known sentence is translated with its values, and any other message by its code", () => {
  const known = "No bars are stored for 2026-03-10. The last stored day before it is 2026-03-06.";
  expect(translateMessage({ code: "NO_DATA", message: known })).toEqual({
    text: "2026-03-10의 시세가 저장되어 있지 않습니다. 그 전에 마지막으로 저장된 날은 2026-03-06입니다.",
    detail: known,
    isComplete: true,
  });
  const message = `${known} Something new.`;
  expect(translateMessage({ code: "NO_DATA", message })).toEqual({
    text: "2026-03-10의 시세가 저장되어 있지 않습니다. 그 전에 마지막으로 저장된 날은 2026-03-06입니다.",
    detail: message,
  });
  expect(translateMessage({ code: "NO_DATA", message: `Something new. ${known}` }).text).toBe(
    "그날의 데이터가 저장되어 있지 않습니다.",
  );
  expect(
    translateMessage({ message: "PER has no value for 1489 of 2882 stocks on 2026-02-20." }).text,
  ).toBe("2026-02-20 기준 2,882종목 중 1,489종목에 PER 값이 없습니다.");
  expect(translateMessage({ code: "UNHEARD_OF", message: "Something new." })).toEqual({
    text: "Something new.",
  });
  // A screen's name is the user's text, even if it is also a word of the server's.
  expect(
    translateMessage({ message: 'A (000001) entered the screen "close" on 2026-03-10.' }).text,
  ).toContain("“close”");
});

test("a Korean sentence uses only the values that its English has", () => {
  const valuesOf = (text) => text.match(/\{\w+\}/g) ?? [];
  for (const [english, korean] of Object.entries(SENTENCES)) {
    expect(valuesOf(english), english).toEqual(expect.arrayContaining(valuesOf(korean)));
  }
});

test("the server still says each sentence that has a translation", () => {
  const source = readdirSync("src", { recursive: true })
    .filter((path) => path.endsWith(".ts") && !path.startsWith("console"))
    .map((path) => readFileSync(join("src", path), "utf8"))
    .join("")
    .replace(/["`] \+\s+["`]/g, "")
    .replaceAll("\\", "");
  // The server builds these from parts, so its source does not have them as they are.
  const composed =
    /^It needs|^The source is|, at or |file's heading|^Passed over|^The backtest starts|has no open on|stored for the/;
  const isInSource = (english) =>
    english.split(/\{\w+\}|[.,:;]/).every((clause) => source.includes(clause.trim()));
  const reworded = Object.keys(SENTENCES).filter(
    (english) => !composed.test(english) && !isInSource(english),
  );
  expect(reworded).toEqual([]);
});

test("the importer's usual reports reach a Korean reader without English words or flags", async () => {
  const files = {
    "nameless.csv": "Date,Close,Volume\n2026-03-05,700,10",
    "dayless.csv": "Code,Close,Volume\n005930,700,10\n000660,800,10",
    "KOSPI_20260305.csv": "Code,Close,Volume\n005930,700,10\n000660,800,10",
    "005930_a.csv": "Date,Close\n2026-03-05,700",
    "005930_b.csv":
      "Date,Close,Volume\n2026-03-05,700,10\n2026-03-07,700,10\n2026-03-09,,10\n2026-03-10,700,10",
    "005930_c.csv": "Date,Close,Volume\n2026-03-05,700,10\n2026-03-05,710,10",
    "005930_d.csv": "Date,Open,High,Low,Close,Volume\n2026-03-05,700,710,690,720,10",
    "index.csv": "Date,Close,Volume\n2026-03-05,2650.12,10\n2026-03-06,2661.37,10",
    "empty.csv": "",
  };
  const folder = temporaryFolder();
  const paths = Object.keys(files).map((name) => join(folder, name));
  for (const [index, text] of Object.values(files).entries()) writeFileSync(paths[index], text);
  const reports = await checkFiles(
    await findInputs(paths),
    { keepBars: false },
    new TradingCalendar(),
  );
  const messages = reports.flatMap(({ error, warnings, rejections, skips }) => [
    ...(error ? [error] : []),
    ...warnings,
    ...[...rejections, ...skips].map(({ reason }) => reason),
  ]);
  expect(messages.length).toBeGreaterThan(10);
  const texts = messages.map((message) => withFieldNames(translateMessage({ message }).text));
  expect(texts.filter((text) => /\b[a-z]{2}|--/.test(text))).toEqual([]);
});
