import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { draftOf, filterOf } from "../../src/console/screener/draft.ts";
import { startApp } from "../support/app.ts";

import { barsOf, importRows } from "../support/history.ts";

import { describeWith } from "../support/requirements.ts";
import { expectRows, expectText, MARKUP, openConsole, panel, press } from "./support.ts";

describe("the screen form", () => {
  const low = { where: { metric: "RSI_14", op: "LT", value: 30 } };
  const busy = { where: { metric: "VOLUME", op: "GT", other: "VOLUME_SMA_20", times: 3 } };

  test("gives back a saved filter that it can show", () => {
    const filter = { any: [low, busy], market: ["KOSDAQ"], halted: false };
    expect(filterOf(draftOf(filter))).toEqual(filter);
  });

  test.each([
    { not: low },
    { all: [low], any: [busy] },
    { all: [{ ...low, halted: true }] },
    { market: ["KOSPI", "KONEX"] },
    { halted: true },
    { any: [] },
  ])("keeps whole a saved filter that it cannot show: %j", (filter) =>
    expect(filterOf(draftOf(filter))).toEqual({ all: [filter, {}] }),
  );
});

describeWith("chromium", "the screener", () => {
  test("stored bars are screened, sorted, exported and saved", async () => {
    const app = await startApp();

    const rows = [
      ...barsOf("100000", "2026-03-05", [1000, 1100]).map((bar) => ({ ...bar, name: MARKUP })),
      ...barsOf("100010", "2026-03-05", [3000, 2700]).map((bar) => ({ ...bar, name: "둘째" })),
      ...barsOf("100020", "2026-03-05", [500]).map((bar) => ({
        ...bar,
        name: "셋째",
      })),
    ];
    await importRows(app, rows);
    const page = await openConsole(app, "/screener");
    const matches = panel(page, "Matches");
    const expectStocks = () => expect.poll(() => matches.locator("tbody a").allInnerTexts());
    await press(page, "Add a condition");
    await page.getByLabel("Metric").selectOption("CLOSE");
    await page.getByLabel("Amount").fill("1,5");
    await expectText(page.locator("main")).toContain("Give each condition a number");
    await page.getByLabel("Amount").fill("2k");
    await expectRows(matches).toEqual([
      expect.stringContaining(`${MARKUP} 100000 1,100 +10.00% 100`),
    ]);
    await page.getByLabel("Day").fill("2026-03-05");
    await press(matches, "Close");
    await expectStocks().toEqual([`${MARKUP} 100000`, "셋째 100020"]);
    await press(matches, "Close");
    await expectStocks().toEqual(["셋째 100020", `${MARKUP} 100000`]);

    const [download] = await Promise.all([
      page.waitForEvent("download"),
      press(page, "Export CSV"),
    ]);
    expect(download.suggestedFilename()).toBe("screen-2026-03-05.csv");
    expect(readFileSync(await download.path(), "utf8")).toMatch(
      /^\uFEFFDATE,.*\r\n.*셋째.*,500,.*\r\n.*100000.*\r\n$/,
    );

    await press(page, "Save");
    await page.getByRole("textbox", { name: "Name" }).fill(MARKUP);
    await page.keyboard.press("Enter");
    await page.getByRole("dialog").waitFor({ state: "detached" });
    expect(await app.ask("{ savedScreens { name filter orderBy } }")).toEqual([
      {
        name: MARKUP,
        filter: { all: [{ where: { metric: "CLOSE", op: "LT", value: 2000 } }], halted: false },
        orderBy: { metric: "CLOSE", direction: "ASC" },
      },
    ]);
    await page.getByLabel("Start from").selectOption("OVERSOLD");
    await expectText(matches).toContain("No stock met these conditions");
    await page.getByLabel("Start from").selectOption({ label: MARKUP });
    await expectStocks().toEqual(["셋째 100020", `${MARKUP} 100000`]);
    await page.getByLabel("Day").fill("2026-03-07");
    await expectText(matches).toContain("The day that was screened is 2026-03-06");
    await page.getByLabel("Day").fill("2026-03-10");
    await expectText(matches).toContain("No bars are stored for 2026-03-10");
    await press(page, "Delete");
    await press(page, "Delete the screen");
    await expect.poll(() => app.ask("{ savedScreens { name } }")).toEqual([]);
  });
});
