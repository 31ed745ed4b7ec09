import { expect, test } from "vitest";
import { startApp } from "../support/app.ts";
import { barsOf, importRows } from "../support/history.ts";

const STOCKS = [
  ["100000", "KOSPI", "COMMON"],
  ["100010", "KOSPI", "PREFERRED"],
  ["100020", "KOSDAQ", "COMMON"],
  ["100030", "KONEX", "COMMON"],
];

async function start() {
  const app = await startApp();
  await importRows(
    app,
    STOCKS.flatMap(([code]) => barsOf(code, "2025-06-09", [100])),
  );
  for (const stock of STOCKS) {
    await app.platform.db.$client.query(
      "update stocks set market = $2, kind = $3 where code = $1",
      stock,
    );
  }
  const listed = async (filter) =>
    (await app.ask(`{ stocks(filter: ${filter}) { nodes { code } } }`)).nodes.map(
      ({ code }) => code,
    );
  const screened = async (args) =>
    (await app.ask(`{ screen(${args}) { nodes { stock { code } } } }`)).nodes.map(
      ({ stock }) => stock.code,
    );
  return { app, listed, screened };
}

test("`stocks` and `screen` agree on `markets` and `kinds`, and on the old names", async () => {
  const { listed, screened } = await start();
  for (const [filter, codes] of [
    ["{ markets: [KOSPI, KOSDAQ], kinds: [COMMON] }", ["100000", "100020"]],
    ["{ market: KOSPI }", ["100000", "100010"]],
    ["{ market: KOSDAQ, markets: [KOSPI, KOSDAQ] }", ["100020"]],
    ["{ market: KONEX, markets: [KOSPI] }", []],
    ["{ markets: [] }", []],
    ["{ markets: null, kinds: PREFERRED }", ["100010"]],
  ]) {
    expect([await listed(filter), await screened(`filter: ${filter}`)], filter).toEqual([
      codes,
      codes,
    ]);
  }
  expect(await screened("filter: { kind: [PREFERRED], kinds: [COMMON, PREFERRED] }")).toEqual([
    "100010",
  ]);
});

test("a saved screen stores the new names as the old ones, at every depth", async () => {
  const { app, screened } = await start();
  const filter = "{ all: [{ kinds: [COMMON] }], any: [{ not: { markets: [KOSPI, KONEX] } }] }";
  const saved = await app.ask(
    `mutation { screenSave(name: "s", filter: ${filter}) { screen { filter } } }`,
  );
  expect(saved.screen.filter).toEqual({
    all: [{ kind: ["COMMON"] }],
    any: [{ not: { market: ["KOSPI", "KONEX"] } }],
  });
  expect(await screened('saved: "s"')).toEqual(["100020"]);
});
