import { expect, test } from "vitest";
import { batchesOf, reportsByFile } from "../../src/console/import/batches.ts";
import { withFieldNames } from "../../src/console/import/field-names.ts";
import { annualRevenue, member, zip } from "../market/financials/bulk-files.ts";
import { startApp } from "../support/app.ts";
import { barsOf, csvOf } from "../support/history.ts";
import { describeWith } from "../support/requirements.ts";
import { drop, expectText, openConsole, panel, press } from "./support.ts";

test("a request has one set of options and no name twice, so each report finds its file", () => {
  const item = (name, code) => ({ file: { name, size: 1 }, options: { code } });
  const items = [item("a"), item("b"), item("a"), item("c", "005930"), item("d")];
  expect(batchesOf(items).map((batch) => batch.length)).toEqual([2, 1, 1, 1]);
  const reports = ["a.csv", "b.zip/1.csv", "b.zip/in/2.csv", "c.zip/1.csv", "d"].map((path) => ({
    path,
  }));
  expect(reportsByFile(reports).map((group) => group.length)).toEqual([1, 2, 1, 1]);
});

test("a report names the console's fields, not flags", () => {
  expect(
    withFieldNames("pass --date-order DMY or --date; say --basis adjusted, or --replace."),
  ).toBe(
    "set “Dates are: Day first” or “Trading day”; say “Prices are: Adjusted”, or “Replace stored bars”.",
  );
});

describeWith("chromium", "the import tab", () => {
  test("failures come first, and a code that is typed for one file reaches no other", async () => {
    const app = await startApp();
    const page = await openConsole(app, "/screener/import");
    const nameless = (close) => `Date,Close,Volume\n2026-03-05,${close},10`;
    const good = Array.from({ length: 11 }, (_, index) => [
      `good-${index}.csv`,
      csvOf(barsOf(`2000${10 + index}`, "2026-03-05", [1000, 1100])),
    ]);
    const flawed = csvOf(barsOf("100020", "2026-03-05", [500, { close: 510, volume: -1 }]));
    await drop(page, [
      ...good,
      ["flawed.csv", flawed],
      ["<b>.csv", nameless(700)],
      ["other.csv", nameless(900)],
    ]);
    await expectText(panel(page, "Summary")).toMatch(
      /Files read 12 Files failed 2 .* Rows accepted 23 Rows rejected 1/,
    );
    expect(await page.getByRole("heading", { level: 2 }).allInnerTexts()).toEqual([
      "Load history",
      "Import files",
      "Summary",
      "<b>.csv",
      "other.csv",
      "Files read",
    ]);
    const rows = panel(page, "Files read").locator("summary");
    expect(await rows.count()).toBe(10);
    await rows.first().click();
    await expectText(panel(page, "Files read")).toMatch(
      /flawed.csv .* Accepted 1 Rejected 1 .* 3 the volume/,
    );

    const card = panel(page, "<b>.csv");
    await expectText(card).toContain("set “Stock code”");
    await card.getByLabel("Stock code").fill("100000");
    await press(card, "Send this file again");
    await expectText(card).toContain("Accepted 1");
    expect(await app.ask('{ stock(code: "100000") { bars { nodes { close } } } }')).toEqual({
      bars: { nodes: [{ close: 700 }] },
    });
    await press(page, "한국어");
    await expectText(panel(page, "other.csv")).toMatch(
      /실패 파일에 종목코드 열이 없습니다.* “종목코드” 항목을 입력하세요/,
    );

    await press(page, "English");
    await drop(page, [
      ["levels.csv", "Date,Close\n2026-03-05,2650.12\n2026-03-06,2661.37"],
      ["2024_4Q_PL_20250605055841.zip", zip({ "a.txt": member(annualRevenue({ 100000: 5000 })) })],
    ]);
    await expectText(panel(page, "Coverage of statements")).toContain("2024 annual Income");
    await panel(page, "levels.csv").getByLabel("Index").selectOption("KOSDAQ");
    await press(page, "Send this file again");
    await expectText(panel(page, "levels.csv")).toMatch(/Index Accepted 2 /);
  });
});
