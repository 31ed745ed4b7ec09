import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { defaultSettings, readSettings } from "../../src/console/backtest/settings.ts";
import { withGaps } from "../../src/console/financials/figures.ts";
import { BLANK_DRAFT, draftOf, filterOf } from "../../src/console/screener/draft.ts";
import { parametersOf, readScreenUrl } from "../../src/console/screener/screen-url.ts";
import { startApp } from "../support/app.ts";
import { setSeoulClock } from "../support/clock.ts";
import { barsOf, importRows } from "../support/history.ts";
import { startKrx } from "../support/pipelines.ts";

import { describeWith } from "../support/requirements.ts";
import { expectRows, expectText, MARKUP, openConsole, panel, press, visit } from "./support.ts";

describe("the screen form", () => {
  const low = { where: { metric: "RSI_14", op: "LT", value: 30 } };
  const busy = { where: { metric: "VOLUME", op: "GT", other: "VOLUME_SMA_20", times: 3 } };
  const small = { where: { metric: "MARKET_CAP", op: "LTE", value: 20, percentile: true } };

  test("gives back a saved filter that it can show", () => {
    const same = { any: [low, busy, small], sector: ["은행"], halted: false };
    expect(filterOf(draftOf({ ...same, market: ["KOSDAQ"], kind: ["COMMON"] }))).toEqual({
      ...same,
      markets: ["KOSDAQ"],
      kinds: ["COMMON"],
    });
  });

  test.each([
    { not: low },
    { all: [low], any: [busy] },
    { all: [{ ...low, halted: true }] },
    { where: { ...small.where, among: { kind: ["COMMON"] } } },
    { sector: [] },
    { halted: true },
    { any: [] },
  ])("keeps whole a saved filter that it cannot show: %j", (filter) =>
    expect(filterOf(draftOf(filter))).toEqual({ all: [filter, {}] }),
  );
});

describe("a screen's address", () => {
  const vocabulary = {
    metrics: ["PER", "ROE"],
    presets: ["VALUE"],
    markets: ["KOSPI"],
    otherParameters: ["from"],
  };
  const read = (search) => readScreenUrl(new URLSearchParams(search), vocabulary);

  test("gives back the whole screen", () => {
    const draft = {
      rows: [
        { metric: "PER", op: "LT", compareWith: "percentile", amount: "20%" },
        { metric: "ROE", op: "GT", compareWith: "PER", amount: "1:&#+ 5천" },
      ],
      match: "any",
      markets: ["KOSPI"],
      kinds: ["COMMON", "REIT"],
      sectors: ["음식료·담배", "a,b:%41"],
      tradedOnly: false,
      extraFilter: { not: { halted: true } },
      preset: "VALUE",
      savedName: MARKUP,
      factors: [{ metric: "ROE", direction: "DESC", weight: "2" }],
      orderBy: { metric: "PER", direction: "ASC" },
      columns: [],
      asOf: "2024-02-29",
    };
    expect(read(`${parametersOf(draft)}&from=2020-01-02`)).toEqual({ draft });
    expect(read(`${parametersOf(BLANK_DRAFT)}`)).toEqual({ draft: BLANK_DRAFT });
  });

  test.each([
    "wher=PER:LT:number:10",
    "where=PER:LT",
    "where=constructor:LT:number:1",
    "__proto__=1",
    "rank=PER:UP:1",
    "sort=PER",
    "columns=PER:NONE",
    "date=2026-02-30",
    "filter=[]",
    'filter={"all":',
    "market=NYSE",
    "traded=maybe",
  ])("is refused for %s", (part) => expect(read(part)).toEqual({ unreadable: part }));

  test("is refused with two days, or with too many conditions", () => {
    expect(read("date=2026-01-02&date=2026-01-05")).toEqual({ unreadable: "date=2026-01-05" });
    expect(read("where=PER:LT:number:1&".repeat(101))).toHaveProperty("unreadable");
  });
});

test("a backtest's form reads Korean amounts, and names the field that it cannot use", () => {
  const read = (changed) => readSettings({ ...defaultSettings("2024-02-29"), ...changed });
  expect(read({ capital: "1억 5천만", fee: "0.1%" }).trading).toMatchObject({
    from: "2023-02-28",
    capital: "150000000",
    feePercent: 0.1,
  });
  const wrong = {
    to: "2020-01-02",
    hold: "1.5",
    rebalance: "NEVER",
    benchmark: "DOW",
    capital: "0.5",
    fee: "11",
    maxTradedValue: "0",
  };
  for (const [name, text] of Object.entries(wrong)) {
    expect(read({ [name]: text })).toEqual({ invalid: name });
  }
});

test("a chart of quarters marks the reports that are missing", () => {
  const [a, b, c] = ["2024-12-31", "2025-03-31", "2025-09-30"].map((periodEnd) => ({ periodEnd }));
  expect(withGaps([a, b, c], "quarter")).toEqual([a, b, null, c]);
});

async function chooseMetric(page, field, typed, option) {
  await page.getByRole("textbox", { name: field, exact: true }).fill(typed);
  await page.getByRole("option", { name: option, exact: true }).and(page.locator("div")).click();
}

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
    await chooseMetric(page, "Metric", "clo", "Close");
    await page.getByLabel("Amount").fill("1,5");
    await expectText(page.locator("main")).toContain("Give each condition a number");
    await page.getByLabel("Amount").fill("2k");
    await expectRows(matches).toEqual([
      expect.stringContaining(`${MARKUP} 100000 1,100 +10.00% 100`),
    ]);
    await page.getByLabel("Day (the").fill("2026-03-05");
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
    await page.getByLabel("Day (the").fill("2026-03-07");
    await expectText(matches).toContain("The day that was screened is 2026-03-06");
    await press(page, "Previous trading day");
    await expectText(matches).toContain("stocks on 2026-03-05");
    await page.goBack();
    await expectText(matches).toContain("The day that was screened is 2026-03-06");
    await page.getByLabel("Day (the").fill("2026-03-10");
    await expectText(matches).toContain("No bars are stored for 2026-03-10");
    await press(page, "Delete");
    await press(page, "Delete the screen");
    await expect.poll(() => app.ask("{ savedScreens { name } }")).toEqual([]);
  });

  test("a ranked screen from an address leads to its backtest and to a stock's financials", async () => {
    const app = await startApp();
    const page = await openConsole(app, `/screener?where=${MARKUP}`);
    await expectText(page.locator("main")).toContain("This address is not a valid screen");

    await visit(
      page,
      "/screener?where=MARKET_CAP:GTE:percentile:50&rank=ROE:DESC:1&date=2026-03-06",
    );
    const filter =
      "{ halted: false, where: { metric: MARKET_CAP, op: GTE, value: 50, percentile: true } }";
    const screen = `filter: ${filter}, rankBy: [{ metric: ROE, direction: DESC }]`;
    const { nodes } = await app.ask(
      `{ screen(${screen}, asOf: "2026-03-06") { nodes { value(metric: ROE) stock { code name } } } }`,
    );
    const [{ stock, value }] = nodes;
    const firstRow = panel(page, "Matches").locator("tbody tr").first();
    await expectText(firstRow).toMatch(new RegExp(`^1 ${stock.name} ${stock.code}`));
    await firstRow.getByRole("link").click();
    await expectText(panel(page, "Ratios")).toContain(`ROE ${value.toFixed(2)}%`);
    await expectText(panel(page, "Financial statements")).toContain("As known on 2026-03-06");

    await page.goBack();
    await page.getByRole("link", { name: "Backtest" }).click();
    await page.getByLabel("From", { exact: true }).fill("2025-09-01");
    await page.getByLabel("To", { exact: true }).fill("2026-03-06");
    await page.getByLabel("Stocks to hold").fill("3");
    await page.getByLabel("Rebalance").selectOption("DAY");
    const isBacktest = (request) => request.postData()?.includes("query BacktestReport(");
    await page.route("**/graphql", (route) => isBacktest(route.request()) || route.continue());
    await Promise.all([page.waitForRequest(isBacktest), press(page, "Run the backtest")]);
    await Promise.all([page.waitForEvent("requestfailed", isBacktest), press(page, "Cancel")]);
    await page.unroute("**/graphql");

    await page.reload();
    const input = `${screen}, hold: 3, rebalance: DAY, from: "2025-09-01", to: "2026-03-06"`;
    const expected = await app.ask(
      `{ backtest(input: { ${input} }) { returnPercent tradesCsv trades { totalCount } } }`,
    );
    await expectText(panel(page, "Summary")).toMatch(
      new RegExp(`Return [+]?${expected.returnPercent.toFixed(2)}%`),
    );
    await expectText(page.getByRole("list", { name: "Warnings" })).toContain("simulated");
    const records = panel(page, "Trades and holdings");
    await press(records, "Show more");
    await expectRows(records).toHaveLength(Math.min(60, expected.trades.totalCount));
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      press(records, "Export the trades"),
    ]);
    expect(readFileSync(await download.path(), "utf8")).toBe(expected.tradesCsv);
  });

  test("a load of history says why it failed, and can be resumed and cancelled", async () => {
    setSeoulClock("2025-07-08 12:00");
    const krx = await startKrx([]);
    const app = await startApp({ ...krx.environment, RETRY_LIMIT: "0" });
    krx.intercept = () => ({ status: 401, body: { respMsg: "Unauthorized Key", respCode: "401" } });
    const page = await openConsole(app);
    const load = panel(page, "Load history");
    await load.getByLabel("How far back").selectOption("1");
    await expectText(load).toMatch(/Source KRX From 2024-07-08 .* 0 of 24\d days/);
    await expectText(page.locator("main")).toMatch(/This market is simulated.* Your key is set/);
    await expectText(panel(page, "Indices")).toContain("No level is known");
    await press(load, "Load history");
    await expectText(load).toMatch(/Prices failed .*KRX/);

    // KRX never answers, so the load goes on until it is cancelled.
    krx.intercept = () => new Promise(() => {});
    await press(load, "Resume");
    await expectText(load).toContain("goes on loading");
    await press(load, "Cancel");
    await expectText(load).toContain("Cancelled");
  });
});
