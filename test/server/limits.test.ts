import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { getIntrospectionQuery } from "graphql";
import { expect, test } from "vitest";
import { packagePath } from "../../src/platform/package.ts";
import { startApp } from "../support/app.ts";
import { codesOf, post } from "../support/clients.ts";
import { HOSTILE_DOCUMENTS } from "../support/hostile.ts";

test("a body past the limit is refused, declared or chunked, and so is a socket message", async () => {
  const app = await startApp({ MAX_BODY_BYTES: "2000" });
  const padded = (length) => JSON.stringify({ query: "{ version }" }).padEnd(length);
  expect([
    (await post(app.url, padded(2000))).status,
    (await post(app.url, padded(2001))).status,
  ]).toEqual([200, 413]);

  const endless = request(app.url, {
    method: "POST",
    headers: { "content-type": "application/json" },
  });
  endless.write(padded(1500));
  endless.write(" ".repeat(1500));
  expect((await once(endless, "response"))[0].statusCode).toBe(413);
  endless.destroy();

  expect((await app.connect().subscribe("{ version }".padEnd(2001)).ended()).code).toBe(1009);
});

test("hostile documents are refused with the limit named, on HTTP and WebSocket", async () => {
  const app = await startApp();
  const client = app.connect();
  for (const [message, query] of HOSTILE_DOCUMENTS) {
    const refusal = [
      { message: expect.stringContaining(message), extensions: { code: "LIMIT_EXCEEDED" } },
    ];
    expect((await app.query(query)).errors).toEqual(refusal);
    expect(await client.subscribe(query).ended()).toEqual(refusal);
  }
});

test("limits hold for variables, also once the operation is cached", async () => {
  const app = await startApp();
  const query = "query ($codes: [StockCode!]!) { quotes(codes: $codes) { code } }";
  expect((await app.query(query, { codes: Array(1000).fill("SIM001") })).data.quotes).toHaveLength(
    1000,
  );
  expect(codesOf(await app.query(query, { codes: Array(1001).fill("SIM001") }))).toEqual([
    "LIMIT_EXCEEDED",
  ]);
  const deep = `{"query":"{ version }","variables":{"a":${"[".repeat(50_000)}${"]".repeat(50_000)}}}`;
  expect(codesOf((await post(app.url, deep)).body)).toEqual(["LIMIT_EXCEEDED"]);
});

test("what users really ask stays within the limits", async () => {
  const app = await startApp();
  const queries = [
    getIntrospectionQuery({ specifiedByUrl: true, inputValueDeprecation: true }),
    "{ stocks(first: 5000) { nodes { code name sector quote { price change changePercent volume } } } }",
    "{ stocks(first: 100) { nodes { bars(first: 1000) { nodes { date open high low close volume } } } } }",
  ];
  for (const query of queries) expect((await app.query(query)).errors).toBeUndefined();
});

test("a connection holds a limited number of subscriptions, and ending one makes room", async () => {
  const app = await startApp({ MAX_SUBSCRIPTIONS: "2" });
  const client = app.connect();
  const subscribe = () => client.subscribe('subscription { quotes(codes: ["SIM001"]) { price } }');
  const [first, , third] = [subscribe(), subscribe(), subscribe()];
  expect((await third.ended())[0].extensions.code).toBe("LIMIT_EXCEEDED");
  first.stop();
  await expect.poll(() => app.fanout.subscriberCount).toBe(1);
  await subscribe().count(1);
});

test("what a connection has once is costed once, whatever the size of its page", async () => {
  const app = await startApp();
  expect((await app.ask("{ screen(first: 10000) { csv totalCount } }")).csv).toContain("SIM001");
  const tight = await startApp({ MAX_COST: "1" });
  const costOf = async (query) =>
    Number(/cost (\d+)/.exec((await tight.query(query)).errors[0].message)[1]);
  expect(await costOf("{ screen(first: 200) { csv } }")).toBe(5000 + 10_000);
  const page = "totalCount ... { pageInfo { endCursor } nodes { code } } edges { cursor }";
  expect(await costOf(`{ stocks(first: 200) { ${page} } }`)).toBe(500 + 3 + 200 * 4);
  expect(await costOf("{ stocks(first: 200) { totalCount } }")).toBe(500 + 200);
});

test("a request of many statements leaves the database's queue to others", async () => {
  const app = await startApp({ DB_POOL_SIZE: "12", DB_POOL_QUEUE: "20" });
  const copies = (field) =>
    Array.from({ length: 60 }, (_, index) => `a${index}: ${field}`).join(" ");
  for (const field of [
    "sectors { name }",
    "stocks { totalCount }",
    "status { freshness { latestDay } }",
  ]) {
    expect((await app.query(`{ ${copies(field)} }`)).errors).toBeUndefined();
  }
});

test("a variable of a recursive type is answered on the hundredth run as on the first", async () => {
  const app = await startApp();
  const query = "query ($f: ScreenFilter) { screen(filter: $f) { totalCount } }";
  const ask = () => app.ask(query, { f: { not: { any: [{ codes: ["SIM001"] }] } } });
  const first = await ask();
  for (let run = 0; run < 100; run++) expect(await ask()).toEqual(first);
});

test("the manual's example has the cost that the manual works out", async () => {
  const manual = readFileSync(packagePath("docs/api.md"), "utf8");
  const [, query, cost] = /### Cost.*?```graphql(.*?)```.*?operation costs ([\d,]+)/s.exec(manual);
  const { errors } = await (await startApp({ MAX_COST: "1" })).query(query);
  expect(errors[0].message).toContain(`could cost ${cost.replace(",", "")},`);
});
