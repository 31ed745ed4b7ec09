import { expect, test } from "vitest";
import { startApp, startKisApp } from "../support/app.ts";
import { setSeoulClock } from "../support/clock.ts";
import { barsOf, importRows, withoutChange } from "../support/history.ts";
import { bookFrame, tradeFrame } from "../support/kis/payloads.ts";
import { freePort } from "../support/process.ts";
import { describeWith } from "../support/requirements.ts";
import { expectRows, expectText, MARKUP, openConsole, panel, press, visit } from "./support.ts";

const colorOf = (locator) =>
  locator.evaluate((element) => getComputedStyle(element).color.match(/\d+/g).map(Number));

describeWith("chromium", "the market pages", () => {
  test("a stock is found by keyboard, is marked as simulated, and is marked as not live in an outage", async () => {
    const PORT = String(await freePort());
    const app = await startApp({ PORT });
    const page = await openConsole(app);
    const guide = await page.getByRole("link", { name: "Getting started" }).getAttribute("href");
    expect(await (await fetch(new URL(guide, page.url()))).text()).toContain("KRX_API_KEY");
    await expectText(panel(page, "Watchlist")).toMatch(/(SIM\d+ [\d,]+ \S+ \S+% Simulated.*){6}/);
    await page
      .getByRole("combobox", { name: "Search by code or name" })
      .pressSequentially("모의화학");
    await page.getByRole("option", { name: /SIM012/, selected: true }).waitFor();
    await page.keyboard.press("Enter");
    await expectText(page.getByRole("heading", { level: 1 })).toBe("모의화학");
    for (const name of ["Quote", "Chart", "Order book", "Trades"]) {
      await expectText(panel(page, name)).toContain("Simulated");
    }
    await expect.poll(() => panel(page, "Order book").getByRole("rowheader").count()).toBe(20);

    await panel(page, "Chart").getByText("Minute").click();
    await expectText(page.getByTestId("legend")).toMatch(/^[\d-]+ \d\d:\d\d Open/);
    await press(page, "Set an alert");
    await page.getByLabel("Threshold").fill("7만");
    await press(page, "Add the rule");
    await expectText(page.getByRole("dialog")).toContain("The rule was added");
    expect(await app.ask("{ alertRules { threshold stock { code } } }")).toEqual([
      { threshold: 70_000, stock: { code: "SIM012" } },
    ]);
    await press(page, "Close");

    await app.stop();
    for (const name of ["Quote", "Order book"]) {
      await expectText(panel(page, name)).toContain("Not live");
    }
    await expectText(panel(page, "Trades")).toContain("Gap since");
    await startApp({ PORT, DATABASE_URL: app.DATABASE_URL });
    await expectText(panel(page, "Trades")).toMatch(/Gap [\d:]+ to [\d:]+/);
    await expectText(panel(page, "Quote")).not.toContain("Not live");
  });

  test("KIS's trades, book and gaps are shown, rises in red and falls in blue", async () => {
    setSeoulClock("2026-03-10 10:00");
    const bars = barsOf("100000", "2026-03-09", [10_000, 10_100]);
    const { kis, app } = await startKisApp({}, { stocks: [{ code: "100000", bars }] });
    const page = await openConsole(app, "/stocks/100000");
    const price = page.getByRole("status", { name: "Price" });
    await expectText(price).toBe("10,100");
    await expectText(panel(page, "Chart")).toMatch(/2026-03-10 .* Provisional/);
    await expect
      .poll(() => [kis.socket.registered.size, app.fanout.subscriberCount])
      .toEqual([2, 3]);
    kis.socket.send(tradeFrame([{ code: "100000", price: 10_200, size: 3, volume: 2000 }]));
    await expectText(panel(page, "Quote")).toContain("10,200 +200 (+2.00%)");
    const [red, , blue] = await colorOf(price);
    expect(red).toBeGreaterThan(2 * blue);

    kis.socket.send(
      tradeFrame([{ code: "100000", price: 9900, size: 4, volume: 2010, time: "100001" }]),
    );
    await expectText(panel(page, "Quote")).toContain("9,900 -100 (-1.00%)");
    const [lessRed, , moreBlue] = await colorOf(price);
    expect(moreBlue).toBeGreaterThan(2 * lessRed);
    await expectText(panel(page, "Trades")).toMatch(
      /10:00:01 9,900 4 .*Trades of 6 shares were missed\. 10:00:00 10,200 3/,
    );

    kis.socket.send(
      bookFrame({
        code: "100000",
        asks: [
          [9910, 1],
          [9920, 2],
        ],
        bids: [
          [9900, 3],
          [9890, 4],
        ],
      }),
    );
    await expectRows(panel(page, "Order book")).toEqual([
      "2 9,920",
      "1 9,910",
      "Spread 10 (0.10%)",
      "9,900 3",
      "9,890 4",
    ]);
    expect(await page.locator("main").innerText()).not.toContain("Simulated");
    kis.socket.drop();
    await expectText(panel(page, "Trades")).toContain("Gap since 10:00:00");
  });

  test("a short history shows its newest bar, and the longest task graph fits across a laptop", async () => {
    const app = await startApp();
    const bars = barsOf("100000", "2026-03-03", Array(22).fill(150_000));
    await importRows(app, bars);
    const page = await openConsole(app, "/stocks/100000", {
      viewport: { width: 1280, height: 900 },
    });
    const plot = panel(page, "Chart").locator("canvas").nth(1);
    const legend = page.getByTestId("legend");
    await plot.hover({ position: { x: 10, y: 50 } });
    await expectText(legend).toContain(bars[0].date);
    await expect
      .poll(
        async () => {
          await plot.hover({ position: { x: (await plot.boundingBox()).width - 10, y: 50 } });
          return legend.innerText();
        },
        { timeout: 15_000 },
      )
      .toContain(bars.at(-1).date);

    await visit(page, "/pipelines");
    const tasks = panel(page, "daily_price_ingestion").getByRole("listitem");
    const [first, last] = [
      await tasks.first().boundingBox(),
      await tasks.filter({ hasText: "log_status" }).boundingBox(),
    ];
    expect(last.y).toBe(first.y);
    expect(last.x + last.width).toBeLessThan(1280);
  });

  test("a stored stock is stale, switches between raw and adjusted, warns, and stays on the watchlist", async () => {
    const app = await startApp();
    const split = barsOf("100000", "2026-03-03", [50_000, { close: 1100, base: 1000 }]);
    await importRows(
      app,
      split.map((bar) => ({ ...bar, name: MARKUP })),
    );
    await importRows(app, withoutChange(barsOf("100010", "2026-03-03", [50_000, 1000])));
    const page = await openConsole(app, "/stocks/100000");
    await expectText(page.getByRole("heading", { level: 1 })).toBe(MARKUP);
    await expectText(panel(page, "Quote")).toContain(
      "1,100 +100 (+10.00%) Stale · close of 2026-03-04",
    );
    await expectText(page.locator("main")).toContain("no live order book or trades");
    expect(await panel(page, "Order book").count()).toBe(0);

    const chart = panel(page, "Chart");
    await chart.getByRole("slider").press("ArrowLeft");
    await expectText(chart).toMatch(/2026-03-03 .* Close 1,000 Volume 5,000/);
    await chart.getByText("Raw").click();
    await chart.getByRole("slider").press("Home");
    await expectText(chart).toMatch(/2026-03-03 .* Close 50,000 Volume 100/);

    await visit(page, "/stocks/100010");
    await expectText(chart).toContain("not adjusted for a suspected event on 2026-03-04");
    await visit(page, "/screener");
    await expectText(panel(page, "Matches")).toMatch(/1 stock below is marked .* 100010 Suspect/);
    await visit(page, "/stocks/999999");
    await expectText(page.locator("main")).toContain("No stock has the code 999999");

    await visit(page, "/");
    await press(page, `Remove ${MARKUP}`);
    await page.reload();
    await expectText(panel(page, "Watchlist")).toContain("100010");
    expect(await panel(page, "Watchlist").innerText()).not.toContain("100000");
    await page.getByRole("combobox", { name: "Add a stock" }).fill("100000");
    await page.getByRole("option", { name: MARKUP }).click();
    await expectText(panel(page, "Watchlist")).toContain(`${MARKUP} 100000 1,100`);

    await expectText(panel(page, "Gainers")).toContain("None traded that much");
    await page.getByLabel("Minimum traded value").fill("");
    await expectRows(panel(page, "Gainers")).toEqual([`${MARKUP} 100000 1,100 +10.00%`]);
  });
});
