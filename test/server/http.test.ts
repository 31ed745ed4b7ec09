import { json, text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { RESPONSE_TYPES } from "../../src/server/http/fast-path.ts";
import { startApp, startKisApp } from "../support/app.ts";
import { codesOf, post, send, subscribeWithSse } from "../support/clients.ts";
import { setSeoulClock } from "../support/clock.ts";
import { runSql } from "../support/database.ts";

/** The fast path knows only the usual spelling of the type, so this one goes to Yoga. */
const THROUGH_YOGA = { "content-type": "application/json;charset=UTF-8" };

test("the fast path answers as Yoga does, for every Accept that it takes", async () => {
  const { url } = await startApp();
  const query = '{ stock(code: "SIM001") { name bars(first: -1) { totalCount } } version }';
  for (const accept of RESPONSE_TYPES.keys()) {
    const answer = async (more) => {
      const { status, headers, body } = await post(
        url,
        { query },
        { ...(accept && { accept }), ...more },
      );
      return { accept, status, type: headers["content-type"], body };
    };
    expect(await answer({})).toEqual(await answer(THROUGH_YOGA));
  }
});

test("a query gives the same answer once it is cached", async () => {
  setSeoulClock("2026-03-10 10:00");
  const app = await startApp();
  const cases = [
    ['{ quotes(codes: ["SIM001", "005930"]) { price volume timestamp stock { name } } }'],
    ["query ($codes: [StockCode!]!) { quotes(codes: $codes) { code } }", { codes: "SIM002" }],
    [
      'query ($n: Int = 2, $d: Date) { stock(code: "SIM001") { bars(last: $n, to: $d) { edges { cursor node { close } } } } }',
      { d: "2026-01-10" },
    ],
    [
      'query ($n: Int = 2) { stock(code: "SIM001") { bars(last: $n) { nodes { date } } } }',
      { n: null },
    ],
    [
      "query ($m: Market, $s: String) { stocks(filter: { market: $m, search: $s, kinds: COMMON }) { totalCount } }",
      { m: "KOSDAQ" },
    ],
    ['{ stocks(filter: { search: "\\"`$\\\\ \\u2028" }) { totalCount } }'],
    [
      '{ a: stock(code: "SIM001") { bars(first: -1) { totalCount } } constructor: version __proto__: version }',
    ],
    ['{ a: stock(code: "SIM001") { bars(first: -1) { totalCount } } constructor: version }'],
    ['{ __type(name: "Quote") { fields { name } } }'],
  ];
  for (const [query, variables] of cases) {
    const first = await app.query(query, variables);
    expect(first.data).toBeDefined();
    for (let run = 0; run < 3; run++) await app.query(query, variables);
    expect(await app.query(query, variables)).toEqual(first);
  }
});

test("each kind of bad request has its code", async () => {
  const { url } = await startApp();
  const cases = [
    ["{", "BAD_REQUEST"],
    ["", "BAD_REQUEST"],
    ["null", "BAD_REQUEST"],
    [{ query: 1 }, "BAD_REQUEST"],
    [{ query: "{ version }", variables: [] }, "BAD_REQUEST"],
    [{ query: "query A { version }", operationName: "B" }, "BAD_REQUEST"],
    [{ query: "{" }, "GRAPHQL_PARSE_FAILED"],
    [{ query: "{ nothing }" }, "GRAPHQL_VALIDATION_FAILED"],
    [{ query: "{ ...A } fragment A on Query { ...A }" }, "GRAPHQL_VALIDATION_FAILED"],
    [{ query: "{ quote(code: 5930) { price } }" }, "GRAPHQL_VALIDATION_FAILED"],
    [
      {
        query: "query ($d: Date) { marketDay(date: $d) { open } }",
        variables: { d: "2026-02-30" },
      },
      "BAD_USER_INPUT",
    ],
    [
      {
        query: 'query ($c: StockCode = "SIM001") { quote(code: $c) { price } }',
        variables: { c: null },
      },
      "BAD_USER_INPUT",
    ],
  ];
  for (const [params, code] of cases) {
    expect([params, codesOf((await post(url, params)).body)]).toEqual([params, [code]]);
  }
});

test("an invalid multipart request gets the status and the type that it would get as JSON", async () => {
  const { url } = await startApp();
  const cases = [
    { query: "{" },
    { query: "mutation { nothing }" },
    { query: "query ($d: Date) { marketDay(date: $d) { open } }", variables: { d: 5 } },
    { query: "{ version }", variables: [] },
    { query: "{ version }", operationName: "B" },
  ];
  const statuses = new Set();
  for (const params of cases) {
    for (const accept of ["*/*", "application/json", "application/graphql-response+json"]) {
      const form = new FormData();
      form.set("operations", JSON.stringify(params));
      const multipart = await fetch(url, { method: "POST", body: form, headers: { accept } });
      const plain = await post(url, params, { accept });
      expect([params, accept, multipart.status, codesOf(await multipart.json())]).toEqual([
        params,
        accept,
        plain.status,
        codesOf(plain.body),
      ]);
      statuses.add(plain.status);
    }
  }
  expect(statuses).toEqual(new Set([200, 400]));
});

test("a large answer is streamed, and is the same over every form of HTTP", async () => {
  const app = await startApp();
  const query = `{ stocks(first: 11) { nodes { name ${"x".repeat(30_000)}: code } } }`;
  const plain = await post(app.url, { query });
  expect(plain.headers["transfer-encoding"]).toBe("chunked");
  expect(plain.body.data.stocks.nodes.length).toBeGreaterThan(10);
  const expected = JSON.stringify(plain.body);
  const framed = async (accept) =>
    text(
      await send(app.url, {
        headers: { ...THROUGH_YOGA, accept },
        body: JSON.stringify({ query }),
      }),
    );
  expect(await framed("application/json")).toBe(expected);
  expect(await framed("text/event-stream")).toContain(
    `event: next\ndata: ${expected}\n\nevent: complete`,
  );
  expect(await framed("multipart/mixed")).toContain(`charset=utf-8\r\n\r\n${expected}\r\n---`);
  const overSocket = app.connect().subscribe(query);
  await overSocket.ended();
  expect(overSocket.results).toEqual([plain.body]);
});

test("GET runs queries and refuses mutations", async () => {
  const { url } = await startApp();
  const get = (query) => send(`${url}?${new URLSearchParams({ query })}`, { method: "GET" });
  expect(await json(await get("{ viewer { keyName } }"))).toEqual({
    data: { viewer: { keyName: null } },
  });
  expect((await get("mutation { cacheClear { cleared } }")).statusCode).toBe(405);
});

test("an internal failure is masked, and can be found in the log by its id", async () => {
  const app = await startApp();
  await app.query("{ sectors { name } }");
  await runSql(app.DATABASE_URL, "alter table stocks rename to moved");
  const [error] = (await app.query("{ sectors { name } }")).errors;
  expect(error).toMatchObject({ message: "The database could not do that.", path: ["sectors"] });
  expect(error.extensions).toEqual({ code: "DATABASE_ERROR", errorId: expect.any(String) });
  expect(app.logLines.find((line) => line.includes(error.extensions.errorId))).toContain(
    "does not exist",
  );
});

test("health, readiness and unknown paths", async () => {
  const { url } = await startApp();
  const status = async (path) => (await send(new URL(path, url), { method: "GET" })).statusCode;
  expect([await status("/healthz"), await status("/readyz"), await status("/nothing")]).toEqual([
    200, 200, 404,
  ]);
});

test("GraphiQL needs no key and links to no other host", async () => {
  const app = await startApp();
  await app.createKey("market:read");
  const page = await text(await send(app.url, { method: "GET", headers: { accept: "text/html" } }));
  expect(page).toContain("<title>Tickscan</title>");
  expect(page.match(/<(script|link)[^<>]*(src|href)="(https?:)?\/\/[^"]*/g)).toBeNull();
});

test("stopping finishes the requests under way and ends the streams", async () => {
  const { kis, app } = await startKisApp();
  const query = 'subscription { trades(codes: ["100000"]) { price } }';
  const [overSocket, overSse] = [
    app.connect().subscribe(query),
    await subscribeWithSse(app.url, query),
  ];
  await expect.poll(() => app.fanout.subscriberCount).toBe(2);
  let release;
  kis.intercept = () => new Promise((resolve) => (release = resolve));
  const underWay = app.query('{ quote(code: "100000") { price stock { name } } }');
  await expect.poll(() => release).toBeDefined();
  const stopped = app.stop();
  expect([(await overSocket.ended()).code, await overSse.ended()]).toEqual([1001, "complete"]);
  release();
  expect(await underWay).toEqual({
    data: { quote: { price: 10_100, stock: { name: "시험100000" } } },
  });
  await stopped;
});
