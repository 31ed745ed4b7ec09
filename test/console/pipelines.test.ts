import { expect, test } from "vitest";
import { ko } from "../../src/console/pipelines/ko.ts";
import { startApp } from "../support/app.ts";
import { startKrx, weekOfBars } from "../support/pipelines.ts";
import { describeWith } from "../support/requirements.ts";
import { expectRows, expectText, openConsole, panel, press, visit } from "./support.ts";

describeWith("chromium", "the pipeline pages", () => {
  test("a run is started, cancelled and retried; days are backfilled; a schedule is paused", async () => {
    const krx = await startKrx(weekOfBars());
    krx.hasTraded = ({ market, code }) => market === "KOSPI" || code === "100200";
    const app = await startApp({ ...krx.environment, RETRY_DELAY_SECONDS: "600" });
    const names = (await app.ask("{ pipelines { name tasks { name } } }")).flatMap(
      ({ name, tasks }) => [name, ...tasks.map((task) => `${name}.${task.name}`)],
    );
    expect(
      names.filter((name) => !ko[`server.${name}`]),
      "without Korean",
    ).toEqual([]);
    const page = await openConsole(app, "/pipelines");
    const ingestion = panel(page, "daily_price_ingestion");
    await press(ingestion, "Pause");
    await expectText(ingestion).toContain("Paused");
    expect(await app.ask("{ pipelines { paused } }")).toContainEqual({ paused: true });

    await press(ingestion, "Start");
    await page.getByRole("dialog").getByLabel("Day").fill("2025-06-09");
    await press(page, "Start the run");
    const progress = panel(page, "Progress");
    await expectText(progress).toContain(
      "load Succeeded check_completeness Retrying refresh_aggregates Pending",
    );
    await expectText(panel(page, "Attempts")).toMatch(
      /INCOMPLETE: 21 of the 40 .* Next attempt at/,
    );
    const [run] = (await app.ask('{ runs(date: "2025-06-09") { nodes { id } } }')).nodes;
    expect(new URL(page.url()).hash).toBe(`#/pipelines/runs/${run.id}`);

    const status = page.getByRole("status", { name: "Status of the run" });
    await press(progress, "Cancel");
    await expectText(status).toBe("Cancelled");
    krx.hasTraded = ({ code }) => code !== "100390";
    await press(progress, "Retry");
    await expectText(status).toBe("Succeeded");
    await expectText(panel(page, "Log")).toContain(
      "39 of the 40 stocks listed on 2025-06-09 have a final bar",
    );

    await visit(page, "/pipelines");
    await press(ingestion, "Backfill");
    await page.getByLabel("First day").fill("2025-06-10");
    await page.getByLabel("Last day").fill("2025-06-10");
    await press(page, "Start the backfill");
    await expectRows(panel(page, "Backfills")).toEqual([
      "daily_price_ingestion 2025-06-10 to 2025-06-10 1 of 1 Succeeded",
    ]);
    await expectRows(panel(page, "Completeness by day")).toEqual([
      "2025-06-10 97.5% Passed 40 1 stock",
      "2025-06-09 97.5% Passed 40 1 stock",
    ]);
    await expectText(panel(page, "Run history")).toContain(
      "daily_price_ingestion 2025-06-09 Succeeded Manual",
    );
    await visit(page, "/pipelines/runs/987654");
    await expectText(page.locator("main")).toContain("There is no such run");
  });
});
