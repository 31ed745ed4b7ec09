import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { startApp, startKisApp } from "../../support/app.ts";
import { codesOf } from "../../support/clients.ts";
import { setSeoulClock } from "../../support/clock.ts";
import { runSql } from "../../support/database.ts";
import {
  barsOf,
  csvOf,
  dumpHistory,
  importPaths,
  importRows,
  wanderingBars,
  withoutChange,
} from "../../support/history.ts";
import { testCodes } from "../../support/kis/stand-in.ts";
import { temporaryFolder } from "../../support/process.ts";

const stored = async (app, args = "adjusted: false", fields = "close") =>
  (await app.ask(`{ stock(code: "100000") { bars(${args}) { nodes { ${fields} } } } }`)).bars.nodes;

test("the order of imports does not change the result, and importing again changes nothing", async () => {
  const [first, second] = [
    wanderingBars("100000", "2024-01-02", 400, [50, 390]),
    wanderingBars("100010", "2024-06-03", 200, [120]),
  ];
  const files = [
    [first.slice(0, 150)],
    [withoutChange(first.slice(100, 380))],
    [
      [...first.slice(380, 395), ...second.slice(0, 120)].map((bar) => ({
        ...bar,
        name: "옛이름",
      })),
    ],
    [[...first.slice(395), ...second.slice(120)].map((bar) => ({ ...bar, name: "새이름" }))],
    [[{ ...first[200], volume: first[200].volume - 1 }]],
    [
      withoutChange([...wanderingBars("100010", "2024-01-02", 90), ...second.slice(0, 50)]),
      { basis: "adjusted" },
    ],
  ];
  const dumps = [];
  for (const order of [
    files,
    ...fc.sample(fc.shuffledSubarray(files, { minLength: files.length }), { seed: 1, numRuns: 4 }),
  ]) {
    const app = await startApp();
    for (const file of order) await importRows(app, ...file);
    dumps.push(await dumpHistory(app));
    expect((await importRows(app, ...order[0])).stored).toBe(0);
    await app.stop();
  }
  for (const dump of dumps.slice(1)) expect(dump).toEqual(dumps[0]);
});

test("day by day gives the same rows as all at once, and a new day rewrites no earlier one", async () => {
  const bars = wanderingBars("100000", "2024-01-02", 345, [100, 320]);
  const [atOnce, daily] = [await startApp(), await startApp()];
  await importRows(atOnce, bars);
  await importRows(daily, bars.slice(0, 300));
  const versions = () =>
    runSql(daily.DATABASE_URL, "select distinct xmin::text from daily_metrics where date <= $1", [
      bars[299].date,
    ]);
  const before = await versions();
  for (const bar of bars.slice(300, -1)) await importRows(daily, [bar]);
  // With the old bars out of sight, the last day can come only from the checkpoint.
  await runSql(daily.DATABASE_URL, "update daily_bars set code = 'HIDDEN' where date < $1", [
    bars[290].date,
  ]);
  await importRows(daily, bars.slice(-1));
  await runSql(daily.DATABASE_URL, "update daily_bars set code = '100000'");
  expect(await dumpHistory(daily)).toEqual(await dumpHistory(atOnce));
  expect(await versions()).toEqual(before);
});

test("a late correction recomputes what it affects, and needs --replace to win with less volume", async () => {
  const bars = wanderingBars("100000", "2024-01-02", 300);
  const wrong = { ...bars[40], open: 1, high: 1, low: 1, close: 1, change: 0, volume: 10_000 };
  const [right, corrected] = [await startApp(), await startApp()];
  await importRows(right, bars);
  await importRows(corrected, bars.with(40, wrong));
  expect(await importRows(corrected, [bars[40]])).toMatchObject({
    stored: 0,
    warnings: [expect.stringContaining("--replace")],
  });
  await importRows(corrected, [bars[40]], { basis: "raw", replace: true });
  await runSql(corrected.DATABASE_URL, "update daily_bars set authority = 1");
  expect(await dumpHistory(corrected)).toEqual(await dumpHistory(right));
});

test("a file that fails at its end leaves nothing behind, and spares the other files", async () => {
  const app = await startApp();
  const folder = temporaryFolder();
  const large = gzipSync(
    csvOf(testCodes(60).flatMap((code) => wanderingBars(code, "2024-01-02", 400))),
  );
  writeFileSync(join(folder, "a.csv.gz"), large.subarray(0, -200));
  writeFileSync(join(folder, "b.csv"), csvOf(barsOf("200000", "2025-06-09", [100])));
  expect(await importPaths(app, [folder])).toMatchObject([{ kind: "failed" }, { stored: 1 }]);
  expect(await runSql(app.DATABASE_URL, "select code from daily_bars")).toEqual([
    { code: "200000" },
  ]);
});

test("bars can be deleted, with all that was derived from them", async () => {
  const bars = wanderingBars("100000", "2025-01-02", 100, [80]);
  const [shorter, cut] = [await startApp(), await startApp()];
  await importRows(shorter, bars.slice(30));
  await importRows(cut, bars);
  expect(
    await cut.ask(`mutation { barsDelete(code: "100000", to: "${bars[29].date}") { deleted } }`),
  ).toEqual({ deleted: 30 });
  await stored(cut);
  expect(await dumpHistory(cut)).toEqual(await dumpHistory(shorter));
});

test("paging goes both ways", async () => {
  const app = await startApp();
  await importRows(app, barsOf("100000", "2025-06-09", [101, 102, 103, 104, 105]));
  const page = async (args) => {
    const { bars } = await app.ask(
      `{ stock(code: "100000") { bars(${args}) { totalCount nodes { close } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } } } }`,
    );
    return {
      ...bars.pageInfo,
      total: bars.totalCount,
      closes: bars.nodes.map(({ close }) => close),
    };
  };
  const [head, tail] = [await page("first: 3"), await page("last: 2")];
  expect([head, tail]).toMatchObject([
    { closes: [101, 102, 103], hasNextPage: true, total: 5 },
    { closes: [104, 105], hasPreviousPage: true },
  ]);
  expect(await page(`after: "${head.endCursor}"`)).toMatchObject({
    closes: [104, 105],
    hasNextPage: false,
  });
  expect(await page(`last: 9, before: "${tail.startCursor}"`)).toMatchObject({
    closes: [101, 102, 103],
    hasPreviousPage: false,
  });
});

test("the number of statements does not grow with the number of stocks", async () => {
  setSeoulClock("2025-06-14 10:00");
  const codes = testCodes(100);
  const { app } = await startKisApp({}, { stocks: codes });
  await importRows(
    app,
    codes.flatMap((code) => barsOf(code, "2025-06-09", [101, 102, 103, 104, 105])),
  );
  const query = `query ($n: Int) { stocks(first: $n) { nodes { quote { price } bars(from: "2025-06-09") { totalCount nodes { close } } } } }`;
  await app.ask(query, { n: 100 });
  const spy = vi.spyOn(app.platform.db.$client, "query");
  onTestFinished(() => spy.mockRestore());
  const statements = async (n) => {
    spy.mockClear();
    expect((await app.ask(query, { n })).nodes).toHaveLength(n);
    // The server's background work sends statements of its own now and then.
    return spy.mock.calls.filter(([statement]) =>
      /stocks|_bars|bar_links|history|adjustment_events/.test(statement.text ?? statement),
    ).length;
  };
  expect(await statements(100)).toBe(await statements(2));
});

test("with KIS, missing history is fetched once and kept, and today's bar is provisional until the next day", async () => {
  setSeoulClock("2025-06-17 14:00");
  const bars = barsOf("100000", "2025-06-09", [
    5000,
    5100,
    5200,
    { close: 1050, base: 1040 },
    1060,
    1070,
    1080,
  ]);
  const { kis, app } = await startKisApp({}, { stocks: [{ code: "100000", bars }] });
  const callsForStock = () => kis.calls.filter(({ query }) => query.FID_INPUT_ISCD === "100000");
  const range = 'from: "2025-06-10", to: "2025-06-11"';
  const answers = await Promise.all([stored(app, range), stored(app, range)]);
  expect(answers).toEqual(Array(2).fill([{ close: 1020 }, { close: 1040 }]));
  expect(await stored(app, 'from: "2025-06-16"', "close final source")).toEqual([
    { close: 1070, final: true, source: "KIS" },
    { close: 1080, final: false, source: "KIS" },
  ]);
  expect(callsForStock()).toHaveLength(1);

  setSeoulClock("2025-06-18 07:00");
  Object.assign(bars[6], { low: 1075, close: 1075, change: 5 });
  expect(await stored(app, 'from: "2025-06-17"', "close final")).toEqual([
    { close: 1075, final: true },
  ]);
  expect(callsForStock().at(-1).query).toMatchObject({
    FID_INPUT_DATE_1: "20250617",
    FID_INPUT_DATE_2: "20250617",
  });
});

test("with KIS down, stored bars come with a warning, and none at all is an error", async () => {
  setSeoulClock("2025-06-21 10:00");
  const { kis, app } = await startKisApp();
  kis.intercept = () => ({ status: 503, body: "" });
  const query = '{ stock(code: "100000") { bars(from: "2025-06-09") { nodes { close } } } }';
  expect(codesOf(await app.query(query))).toEqual(["UPSTREAM_UNAVAILABLE"]);
  await importRows(app, barsOf("100000", "2025-06-09", [101]));
  expect(await app.query(query)).toMatchObject({
    data: { stock: { bars: { nodes: [{ close: 101 }] } } },
    extensions: { warnings: [{ code: "INCOMPLETE_HISTORY" }] },
  });
});

test("a provisional bar never replaces a final one", async () => {
  const app = await startApp();
  setSeoulClock("2025-06-10 09:00");
  await importRows(app, barsOf("100000", "2025-06-09", [101]));
  setSeoulClock("2025-06-09 11:00");
  expect(
    (await importRows(app, barsOf("100000", "2025-06-09", [{ close: 102, volume: 9999 }]))).stored,
  ).toBe(0);
  expect(await stored(app)).toEqual([{ close: 101 }]);
});
