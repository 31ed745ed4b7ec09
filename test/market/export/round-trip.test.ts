import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startApp } from "../../support/app.ts";
import {
  barsOf,
  importPaths,
  tradingDays,
  wanderingBars,
  withoutChange,
} from "../../support/history.ts";
import { temporaryFolder } from "../../support/process.ts";
import { exportBytes, exportRows, FORMATS, store, storeFacts } from "./support.ts";

const FIRST = "2024-01-02";
const DAYS = tradingDays(FIRST, 80);

/** One stock for each kind of bar that a store can hold. */
async function startMixedMarket() {
  const app = await startApp();
  const amounts = { tradedValue: 2 ** 40 + 1, listedShares: 5_969_782_550, market: "KOSPI" };
  const withSplits = wanderingBars("005930", FIRST, 80, [30, 60]).map((bar) => ({
    ...bar,
    ...amounts,
  }));
  await store(app, withSplits, { provisionalFrom: DAYS[79] });
  await store(app, withoutChange(barsOf("000660", FIRST, Array(40).fill(49_999.125))), {
    basis: "ADJUSTED",
  });
  await store(app, wanderingBars("000660", DAYS[40], 40, [20]));
  await store(app, withoutChange(barsOf("0001E0", FIRST, [5000, 5000, 100, 100])));
  await store(app, barsOf("202401", FIRST, [{ close: 100, volume: 12_300, volumeRounded: true }]));
  await store(app, [
    ...barsOf("035720", FIRST, [100, 101]),
    ...withoutChange(barsOf("035720", DAYS[50], [90])),
  ]);
  // An event that only the percentage shows.
  await store(
    app,
    withoutChange(barsOf("068270", FIRST, [1000, { close: 900, changePercent: 5 }])),
  );
  const names = { "005930": "삼성전자", "000660": "=1+1", "0001E0": '\'tis, "so"' };
  await storeFacts(
    app,
    Object.entries(names).map(([code, name]) => ({ code, name })),
  );
  return app;
}

async function importExport(from, to, format, options) {
  const path = join(temporaryFolder(), `bars.${format}`);
  writeFileSync(path, (await exportBytes(from, format, options)).bytes);
  const [report] = await importPaths(to, [path]);
  expect(report).toMatchObject({ error: null, rejections: [], skips: [], accepted: 170 });
  return report;
}

test.each(FORMATS)(
  "a raw %s file imports back to the same bars, events and metrics",
  async (format) => {
    const [original, copy] = [await startMixedMarket(), await startApp()];
    await importExport(original, copy, format, { metric: ["ALL"] });
    for (const adjusted of [false, true]) {
      const options = { adjusted, metric: ["ALL"] };
      expect(await exportRows(copy, format, options)).toEqual(
        await exportRows(original, format, options),
      );
    }
    const before = await exportRows(original, format);
    await importExport(original, original, format);
    expect(await exportRows(original, format)).toEqual(before);
  },
);

test.each(FORMATS)("an adjusted %s file imports back to the same adjusted bars", async (format) => {
  const [original, copy] = [await startMixedMarket(), await startApp()];
  const options = { adjusted: true };
  await importExport(original, copy, format, { ...options, metric: ["SMA_5"] });
  const asImported = (row) => ({ ...row, basis: "ADJUSTED", adjustment_factor: 1 });
  expect(await exportRows(copy, format, options)).toEqual(
    (await exportRows(original, format, options)).map(asImported),
  );

  // Beside the raw bars that it came from, it changes no answer.
  const before = await exportRows(original, format, { code: ["005930"], adjusted: true });
  await importExport(original, original, format, options);
  expect(await exportRows(original, format, { code: ["005930"], adjusted: true })).toEqual(before);
});

test("a CSV file that a failure cut short is not imported", async () => {
  const [original, copy] = [await startMixedMarket(), await startApp()];
  const text = (await exportBytes(original, "csv")).bytes.toString();
  const path = join(temporaryFolder(), "bars.csv");
  writeFileSync(path, text.slice(0, text.indexOf('"005930"') + 1));
  expect(await importPaths(copy, [path])).toMatchObject([{ kind: "failed", stored: null }]);
});
