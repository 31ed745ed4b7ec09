import { expect, test } from "vitest";
import { startApp, startKis, startKisApp } from "../support/app.ts";
import { codesOf } from "../support/clients.ts";
import { setSeoulClock } from "../support/clock.ts";
import { masterFiles } from "../support/kis/payloads.ts";

const stocks = [
  { code: "100000", name: "새똠반도체", sector: "9002" },
  { code: "100010", name: "똠", market: "KOSDAQ" },
  { code: "10002K", name: "똠 Bio 100%" },
];

const search = async (app, text) =>
  (
    await app.query(
      "query ($text: String) { stocks(filter: { search: $text }) { nodes { code } } }",
      {
        text,
      },
    )
  ).data.stocks.nodes.map(({ code }) => code);

test("a search finds codes and names, best match first, and takes its text literally", async () => {
  const { app } = await startKisApp({}, { stocks });
  expect(await search(app, "똠")).toEqual(["100010", "10002K", "100000"]);
  expect(await search(app, "똠".normalize("NFD"))).toHaveLength(3);
  expect(await search(app, "똠bio")).toEqual(["10002K"]);
  expect(await search(app, "02k")).toEqual(["10002K"]);
  expect(await search(app, "%")).toEqual(["10002K"]);
  expect(await search(app, "'; drop table stocks; --\0")).toEqual([]);
  expect((await app.query("{ sectors(market: KOSPI) { name stockCount } }")).data.sectors).toEqual([
    { name: "반도체", stockCount: 1 },
    { name: "제조", stockCount: 1 },
  ]);
});

test("paging visits every stock once", async () => {
  const app = await startApp();
  const codes = [];
  let page = { pageInfo: { hasNextPage: true } };
  while (page.pageInfo.hasNextPage) {
    const query =
      "query ($after: String) { stocks(first: 7, after: $after) { totalCount nodes { code } pageInfo { hasNextPage endCursor } } }";
    page = (await app.query(query, { after: page.pageInfo.endCursor })).data.stocks;
    codes.push(...page.nodes.map(({ code }) => code));
  }
  expect([codes.length, new Set(codes).size, page.totalCount]).toEqual([50, 50, 50]);
  expect(codesOf(await app.query('{ stocks(after: "nonsense") { totalCount } }'))).toEqual([
    "BAD_USER_INPUT",
  ]);
});

test("the invented companies leave the list once real stocks exist", async () => {
  const simulated = await startApp();
  expect(await search(simulated, "SIM")).toHaveLength(50);
  const { app } = await startKisApp({ DATABASE_URL: simulated.DATABASE_URL });
  expect(await search(app, "SIM")).toEqual([]);
});

test("a stock that the master files lack is looked up", async () => {
  const { app } = await startKisApp(
    {},
    { stocks: ["100000", { code: "200000", name: "코넥스시험", market: "KONEX" }] },
  );
  expect((await app.query('{ stock(code: "200000") { name market } }')).data.stock).toEqual({
    name: "코넥스시험",
    market: "KONEX",
  });
});

test("a cut-off master file gives an error rather than a short list, and quotes still work", async () => {
  const masters = masterFiles(stocks);
  masters["kospi_code.mst.zip"] = masters["kospi_code.mst.zip"].subarray(0, 100);
  const { app } = await startKisApp({}, { stocks, masters });
  expect((await app.query("{ stocks { totalCount } }")).errors[0].message).toContain(
    "kospi_code.mst.zip",
  );
  expect(
    (await app.query('{ stock(code: "100000") { name quote { price } } }')).data.stock,
  ).toEqual({
    name: "새똠반도체",
    quote: { price: 10_100 },
  });
});

test("the list is kept for a day across restarts, and then drops what is no longer listed", async () => {
  setSeoulClock("2026-03-10 10:00");
  const kis = await startKis({ stocks });
  const first = await startApp(kis.environment);
  await search(first, "");
  kis.stocks.delete("100000");
  const restart = () => startApp({ ...kis.environment, DATABASE_URL: first.DATABASE_URL });
  expect(await search(await restart(), "반도체")).toEqual(["100000"]);
  setSeoulClock("2026-03-11 10:01");
  const later = await restart();
  await expect.poll(() => search(later, "반도체")).toEqual([]);
});
