import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { draftOf, filterOf, parseAmount } from "../../src/console/screener/draft.ts";
import { startApp, startKisApp } from "../support/app.ts";
import { setSeoulClock } from "../support/clock.ts";
import { barsOf, csvOf } from "../support/history.ts";
import { tradeFrame } from "../support/kis/payloads.ts";
import { describeWith } from "../support/requirements.ts";
import { drop, expectRows, expectText, MARKUP, openConsole, panel, press } from "./support.ts";

describe("the screen form", () => {
  test("reads amounts exactly, and refuses those that could mean two things", () => {
    expect(["30", "-1.5", "1,500", "2.5B", "1.1억", "3 조", "1e+21"].map(parseAmount)).toEqual([
      30, -1.5, 1500, 2.5e9, 110_000_000, 3e12, 1e21,
    ]);
    expect(
      ["", "1,5", "0,500", "1.234,5", "0x10", "1e999", "3조5억"].filter(
        (text) => parseAmount(text) !== undefined,
      ),
    ).toEqual([]);
  });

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
  test("a dropped file is reported on, screened, sorted, exported and saved", async () => {
    const app = await startApp();
    const page = await openConsole(app, "/screener/import");
    await expectText(page.getByLabel("Drop files here")).toContain("JSON");
    await expectText(page.getByLabel("Prices are").locator("[value=PRICE_ADJUSTED]")).toContain(
      "not the volume",
    );
    const rows = [
      ...barsOf("100000", "2026-03-05", [1000, 1100]).map((bar) => ({ ...bar, name: MARKUP })),
      ...barsOf("100010", "2026-03-05", [3000, 2700]).map((bar) => ({ ...bar, name: "둘째" })),
      ...barsOf("100020", "2026-03-05", [500, { close: 510, volume: -1 }]).map((bar) => ({
        ...bar,
        name: "셋째",
      })),
    ];
    await drop(page, [
      ["<b>.csv", csvOf(rows)],
      ["notes.csv", "a,b\n1,2"],
    ]);
    await expectText(panel(page, "<b>.csv")).toMatch(/Accepted 5 Rejected 1 .* 7 the volume/);
    await expectText(panel(page, "notes.csv")).toContain("Failed");

    await page.getByRole("tab", { name: "Screen" }).click();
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

  test("an alert is refused, made, fired and deleted", async () => {
    setSeoulClock("2026-03-10 10:00");
    const { kis, app } = await startKisApp();
    const page = await openConsole(app, "/screener/alerts");
    await page.getByLabel("Threshold").fill("10500");
    await page.getByLabel("Stock code").fill("999998");
    await page.getByLabel("Note").fill(MARKUP);
    await press(page, "Add the rule");
    await expectText(panel(page, "New rule").getByRole("alert")).toContain("999998");
    await page.getByLabel("Stock code").fill("100000");
    await press(page, "Add the rule");
    await expectRows(panel(page, "Rules")).toEqual([
      expect.stringMatching(/Price rises to 10,500 won Once a trading day No Never <img/),
    ]);
    await expect.poll(() => kis.socket.registered.size).toBe(1);
    kis.socket.send(tradeFrame([{ code: "100000", price: 10_600, volume: 2000 }]));
    await expectRows(panel(page, "Fired")).toEqual([expect.stringContaining("10,600")]);
    await press(page, "Delete");
    await expectText(panel(page, "Rules")).toContain("No rules yet");
  });
});
