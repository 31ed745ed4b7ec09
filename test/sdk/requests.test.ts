import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packagePath } from "../../src/platform/package.ts";
import {
  AlertCreateDocument,
  BarsDocument,
  DemoStudyCreateDocument,
  PricesImportDocument,
  QuoteDocument,
  ScreenSaveDocument,
  StocksDocument,
  Tickscan,
  TickscanError,
  ValuationDocument,
  ViewerDocument,
} from "../../src/sdk/index.ts";
import { startApp, startKisApp } from "../support/app.ts";
import { barsOf, csvOf, importRows, withoutChange } from "../support/history.ts";
import { freePort } from "../support/process.ts";

const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );

async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

test("files are uploaded under their names", async () => {
  const tickscan = new Tickscan({ url: (await startApp()).url });
  const files = [
    new File([csvOf(barsOf("100000", "2026-03-03", [1000]))], "시세.csv"),
    new File([csvOf(barsOf("100010", "2026-03-03", [500, 510]))], "second.csv"),
  ];
  const { data } = await tickscan.mutate(PricesImportDocument, { files, basis: "RAW" });
  expect(data.pricesImport.files).toMatchObject([
    { path: "시세.csv", accepted: 1 },
    { path: "second.csv", accepted: 2 },
  ]);
});

test("a value past 2^53 arrives exact", async () => {
  const { app } = await startKisApp(
    {},
    { stocks: [{ code: "100000", price: 10_101, shares: 999_999_999_999 }] },
  );
  const { data } = await new Tickscan({ url: app.url }).query(ValuationDocument, {
    code: "100000",
  });
  expect(BigInt(data.quote.marketCap)).toBe(10_101n * 999_999_999_999n);
});

test("paging gives every item once, and fetches a page only when the loop reaches it", async () => {
  let requests = 0;
  const counting = (...request) => ++requests && fetch(...request);
  const tickscan = new Tickscan({ url: (await startApp()).url, fetch: counting });
  const stocks = () => tickscan.nodes(StocksDocument, { first: 7 }, (page) => page.stocks);
  const codes = (await collect(stocks())).map(({ code }) => code);
  expect(codes).toEqual(
    Array.from({ length: 50 }, (_, index) => `SIM${String(index + 1).padStart(3, "0")}`),
  );
  expect(requests).toBe(8);
  for await (const { code } of stocks()) if (code === "SIM007") break;
  expect(requests).toBe(9);
});

test("paging fails for an unknown stock and for an operation that ignores its cursor", async () => {
  const tickscan = new Tickscan({ url: (await startApp()).url });
  const bars = tickscan.nodes(BarsDocument, { code: "999999" }, (page) => page.stock?.bars);
  expect(await failureOf(collect(bars))).toMatchObject({ code: "NOT_FOUND" });
  const stuck = "{ stocks(first: 1) { nodes { code } pageInfo { hasNextPage endCursor } } }";
  expect(
    (await failureOf(collect(tickscan.nodes(stuck, {}, (page) => page.stocks)))).message,
  ).toContain("$after");
});

test("warnings come with the result, and reach the listener from behind `nodes` too", async () => {
  const app = await startApp();
  await importRows(
    app,
    withoutChange(barsOf("100000", "2026-03-03", [50_000, 50_000, 1000, 1000])),
  );
  const heard = [];
  const tickscan = new Tickscan({ url: app.url, onWarning: ({ code }) => heard.push(code) });
  const { warnings } = await tickscan.query(BarsDocument, { code: "100000" });
  expect(warnings).toEqual([
    { code: "SUSPECTED_EVENT", message: expect.stringContaining("2026-03-05") },
  ]);
  await collect(tickscan.nodes(BarsDocument, { code: "100000" }, (page) => page.stock?.bars));
  expect(heard).toEqual(["SUSPECTED_EVENT", "SUSPECTED_EVENT"]);
});

test("one failed field throws, and the error keeps what did succeed", async () => {
  const { kis, app } = await startKisApp();
  kis.intercept = () => ({ status: 500, body: "down" });
  const error = await failureOf(
    new Tickscan({ url: app.url }).query('{ version quote(code: "100000") { price } }'),
  );
  expect(error).toBeInstanceOf(TickscanError);
  expect(error).toMatchObject({
    code: "UPSTREAM_UNAVAILABLE",
    errors: [{ path: ["quote"] }],
    data: { version: expect.any(String), quote: null },
  });
});

test("a refusal, bad input, a missing key and a missing scope each have their code", async () => {
  const app = await startApp();
  const keyless = new Tickscan({ url: app.url });
  const rule = { kind: "PRICE_ABOVE", code: "SIM001" };
  expect(await failureOf(keyless.mutate(AlertCreateDocument, rule))).toMatchObject({
    code: "INVALID",
    userErrors: [{ message: expect.stringContaining("threshold") }],
  });
  expect(await failureOf(keyless.query(QuoteDocument, { code: "?" }))).toMatchObject({
    code: "BAD_USER_INPUT",
  });
  const filter = { where: { metric: "CLOSE", op: "GT", other: "SMA_5", times: Number.NaN } };
  expect((await failureOf(keyless.mutate(ScreenSaveDocument, { name: "a", filter }))).message).toBe(
    "variables.filter.where.times is NaN.",
  );

  const reader = new Tickscan({ url: app.url, key: (await app.createKey("market:read")).secret });
  expect(await failureOf(keyless.query(ViewerDocument))).toMatchObject({ code: "UNAUTHENTICATED" });
  expect((await reader.query(ViewerDocument)).data.viewer.scopes).toEqual(["market:read"]);
  expect(
    await failureOf(reader.mutate(AlertCreateDocument, { ...rule, threshold: 1 })),
  ).toMatchObject({
    code: "FORBIDDEN",
  });
});

test("a download asks this client's server with its key, whatever host the URL names", async () => {
  const app = await startApp();
  const tickscan = new Tickscan({
    url: app.url,
    key: (await app.createKey("imaging:write")).secret,
  });
  const { uid } = (await tickscan.mutate(DemoStudyCreateDocument)).data.demoStudyCreate.study;
  const elsewhere = `http://127.0.0.1:${await freePort()}`;
  const thumbnail = (study) =>
    tickscan.download(`${elsewhere}/dicomweb/studies/${study}/thumbnail`, { accept: "image/png" });
  expect((await (await thumbnail(uid)).text()).slice(1, 4)).toBe("PNG");
  expect(await failureOf(thumbnail("1.2.3"))).toMatchObject({ code: "NOT_FOUND" });
  expect(await failureOf(tickscan.download(`${elsewhere}/other`))).toMatchObject({
    code: "BAD_USER_INPUT",
  });
});

test("an address without a server is a network error, and an abort keeps its reason", async () => {
  const tickscan = new Tickscan({ url: `http://127.0.0.1:${await freePort()}/graphql` });
  expect(await failureOf(tickscan.query(ViewerDocument))).toMatchObject({
    code: "NETWORK",
    message: expect.stringContaining("cannot be reached"),
  });
  const signal = AbortSignal.abort(new Error("Enough"));
  expect(await failureOf(tickscan.query(ViewerDocument, {}, { signal }))).toBe(signal.reason);
});

test("the SDK types exactly the server's error codes", () => {
  const codesIn = (path) =>
    /ErrorCode =\n(.*?);/s.exec(readFileSync(packagePath(path), "utf8"))[1].match(/"\w+"/g);
  expect(codesIn("src/sdk/errors.ts")).toEqual(codesIn("src/platform/errors.ts"));
});
