import { expect, test } from "vitest";
import { codeOfKey, keyOfCode, mapCodeKeys } from "../../../src/market/screen/column-format.ts";
import { recordFacts } from "../../../src/market/stocks/facts.ts";
import { inTransaction } from "../../../src/platform/database/transaction.ts";
import { startApp } from "../../support/app.ts";
import { runSql } from "../../support/database.ts";
import { barsOf, importRows } from "../../support/history.ts";

const SCREEN = `query ($filter: ScreenFilter) {
  screen(asOf: "2025-06-10", filter: $filter) { nodes { stock { code } value(metric: CLOSE) } } }`;
const closes = async (app, filter?) =>
  (await app.ask(SCREEN, { filter })).nodes.map(({ stock, value }) => `${stock.code} ${value}`);
const currentDays = async ({ DATABASE_URL }) =>
  (
    await runSql(
      DATABASE_URL,
      `select from metric_columns stored join metric_days day using (simulated, date)
       where name = 'close' and version = day.xmin::text and not simulated`,
    )
  ).length;

test("cached columns fill by themselves, and never outlive a change by any process", async () => {
  const app = await startApp();
  const other = await startApp({ DATABASE_URL: app.DATABASE_URL });
  const sql = (statement) => runSql(app.DATABASE_URL, statement);
  /** Screens from the rows, waits for the cache, and screens from that. */
  const expectCloses = async (expected) => {
    expect(await closes(app)).toEqual(expected);
    await expect.poll(() => currentDays(app)).toBe(3);
    expect(await closes(app)).toEqual(expected);
  };
  await importRows(other, barsOf("100010", "2025-06-09", [100, 101, 102]));
  expect(await currentDays(app)).toBe(0);
  await expectCloses(["100010 101"]);

  // This shows that the answer really comes from the cache.
  await sql("update metric_columns set data = float8send(7) where name = 'close'");
  expect(await closes(app)).toEqual(["100010 7"]);
  // After a crash, and in a restored backup, the table is empty.
  await sql("truncate metric_columns");
  await expectCloses(["100010 101"]);

  const corrected = barsOf("100010", "2025-06-09", [100, 103, 102]);
  await importRows(other, corrected, { basis: "raw", replace: true });
  await expectCloses(["100010 103"]);

  await importRows(other, barsOf("100000", "2025-06-09", [50, 51, 52]));
  await expectCloses(["100000 51", "100010 103"]);

  // A refresh that stopped halfway has deleted metrics, and not yet written them again.
  await other.market.history.deleteBars("100000", "2025-06-10", "2025-06-10");
  await other.market.history.refresh({ aggregatesOnly: true });
  await expectCloses(["100010 103"]);

  // One column from before a change must not be put beside another from after it.
  await importRows(other, barsOf("100000", "2025-06-09", [50, 51, 52]));
  await other.market.screener.columns.fill({
    simulated: false,
    names: ["code", "market", "final"],
  });
  await expectCloses(["100000 51", "100010 103"]);

  await importRows(other, barsOf("100010", "2025-06-09", [100, 103, 102, 104]));
  await other.market.screener.cacheDay("2025-06-12");
  expect(await currentDays(app)).toBe(4);

  expect(await closes(app, { sector: ["은행"] })).toEqual([]);
  await inTransaction(other.platform.db, (client) =>
    recordFacts(client, "FILE", [{ code: "100010", asOf: null, sector: "은행" }]),
  );
  expect(await closes(app, { sector: ["은행"] })).toEqual(["100010 103"]);
});

test("screens go on when the cache cannot be written", async () => {
  const app = await startApp();
  await importRows(app, barsOf("100010", "2025-06-09", [100, 101, 102]));
  await runSql(app.DATABASE_URL, "alter table metric_columns add check (false)");
  expect(await closes(app)).toEqual(["100010 101"]);
  await expect.poll(() => app.logLines.join()).toContain("Could not cache the screener's columns");
  expect(await closes(app)).toEqual(["100010 101"]);

  const request = { filter: {}, rankBy: [{ metric: "CLOSE", direction: "ASC" }], limit: 1 };
  const { value } = await app.market.screener.picks(request, ["2025-06-10"]).next();
  expect(value.codes).toEqual(["100010"]);
});

test("every kind of code comes back from its key", () => {
  const codes = ["000020", "0004V0", "03473K", "Q500001", "Q50000A", "SIM001", "ZZZZZZ"];
  expect(mapCodeKeys(Buffer.from(codes.join()), codeOfKey)).toEqual(codes);
  expect(mapCodeKeys(Buffer.from(codes.join()), Number)).toEqual(codes.map(keyOfCode));
  expect(mapCodeKeys(Buffer.alloc(0), codeOfKey)).toEqual([]);
});
