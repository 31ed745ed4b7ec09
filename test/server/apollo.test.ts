import { hash } from "node:crypto";
import { json } from "node:stream/consumers";
import { ApolloClient, gql, HttpLink, InMemoryCache } from "@apollo/client";
import { BatchHttpLink } from "@apollo/client/link/batch-http";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { describe, expect, test } from "vitest";
import { PersistedQueries } from "../../src/server/operations/persisted-queries.ts";
import { startApp } from "../support/app.ts";
import { codesOf, post, send } from "../support/clients.ts";

const sha256 = (text) => hash("sha256", text, "hex");
const persisted = (query) => ({ persistedQuery: { version: 1, sha256Hash: sha256(query) } });
const STOCK = gql`query Stock($code: StockCode!) { stock(code: $code) { id code } }`;

/** An Apollo client, and the method and document of each HTTP request that it makes. */
function apollo(makeLink) {
  const requests = [];
  const recordingFetch = (url, init) => {
    requests.push(`${init.method}${/query Stock/.test(init.body ?? "") ? " with document" : ""}`);
    return fetch(url, init);
  };
  const client = new ApolloClient({ link: makeLink(recordingFetch), cache: new InMemoryCache() });
  const codeOf = async (code) =>
    (await client.query({ query: STOCK, variables: { code } })).data.stock.code;
  return { client, requests, codeOf };
}

describe("Apollo Client", () => {
  test("sends several queries in one request", async () => {
    const { url } = await startApp();
    const { requests, codeOf } = apollo((fetch) => new BatchHttpLink({ uri: url, fetch }));
    const codes = ["SIM003", "SIM001", "SIM002"];
    expect(await Promise.all(codes.map(codeOf))).toEqual(codes);
    expect(requests).toHaveLength(1);
  });

  test.each([
    ["POST", HttpLink, false],
    ["GET", HttpLink, true],
    ["POST", BatchHttpLink, false],
  ])("sends a document once, and then its hash by %s (%#)", async (method, Link, useGet) => {
    const { url } = await startApp();
    const { requests, codeOf } = apollo((fetch) =>
      new PersistedQueryLink({ sha256, useGETForHashedQueries: useGet }).concat(
        new Link({ uri: url, fetch }),
      ),
    );
    expect([await codeOf("SIM001"), await codeOf("SIM002")]).toEqual(["SIM001", "SIM002"]);
    expect(requests).toEqual([method, "POST with document", method]);
  });

  test("keeps one object for a stock that two queries return", async () => {
    const { url } = await startApp();
    const { client, requests, codeOf } = apollo((fetch) => new HttpLink({ uri: url, fetch }));
    await codeOf("SIM001");
    const query = gql`{ quote(code: "SIM001") { id price stock { id name } } }`;
    const { data } = await client.query({ query });
    const cached = client.readQuery({ query: gql`{ stock(code: "SIM001") { code name } }` });
    expect(cached.stock).toMatchObject({ code: "SIM001", name: data.quote.stock.name });
    expect(data.quote.id).not.toBe(data.quote.stock.id);
    expect(requests).toHaveLength(2);
  });
});

describe("a batch", () => {
  test("answers in order, and one bad operation spares the others", async () => {
    const { url } = await startApp();
    const save = 'mutation { screenSave(name: "a", filter: {}) { userErrors { code } } }';
    const list = { query: "{ savedScreens { name } }" };
    const { status, body } = await post(url, [
      list,
      { query: save },
      { query: "{ nothing }" },
      null,
      [list],
      { query: 'subscription { quotes(codes: ["SIM001"]) { code } }' },
      list,
    ]);
    expect(status).toBe(200);
    expect(body.map((result) => codesOf(result)?.[0] ?? Object.values(result.data)[0])).toEqual([
      [],
      { userErrors: [] },
      "GRAPHQL_VALIDATION_FAILED",
      "BAD_REQUEST",
      "BAD_REQUEST",
      "BAD_REQUEST",
      [{ name: "a" }],
    ]);
  });

  test("has one limit of cost, and a limit of size", async () => {
    const { url } = await startApp({ MAX_COST: "1300" });
    const [costly, cheap] = [{ query: "{ stocks { totalCount } }" }, { query: "{ version }" }];
    const { body } = await post(url, [costly, costly, costly, cheap]);
    expect(body.map(codesOf)).toEqual([undefined, undefined, ["LIMIT_EXCEEDED"], undefined]);
    expect((await post(url, Array(100).fill(cheap))).body).toHaveLength(100);
    const refused = [Array(101).fill(cheap), [], " [{"].map((body) => post(url, body));
    expect((await Promise.all(refused)).map(({ status }) => status)).toEqual([413, 400, 400]);
  });

  test("counts each operation toward the key's rate, and checks its scopes", async () => {
    const app = await startApp({ RATE_LIMIT_PER_SECOND: "1.5" });
    const { secret } = await app.createKey("market:read");
    const version = { query: "{ version }" };
    const batch = [version, { query: "{ studies { totalCount } }" }, ...Array(60).fill(version)];
    const { body } = await post(app.url, batch, { authorization: `Bearer ${secret}` });
    expect(body.slice(0, 3).map(codesOf)).toEqual([undefined, ["FORBIDDEN"], undefined]);
    expect(body.filter((result) => codesOf(result)?.[0] === "RATE_LIMITED").length).toBeGreaterThan(
      50,
    );
  });
});

describe("a persisted query", () => {
  test("is stored only under its true hash, and keeps the rules of any request", async () => {
    const { url } = await startApp({ MAX_COST: "100" });
    const ask = async (params) => codesOf((await post(url, params)).body);
    const extensions = persisted("{ version }");
    expect(await ask({ query: "{ __typename }", extensions })).toEqual(["BAD_REQUEST"]);
    expect(await ask({ extensions })).toEqual(["PERSISTED_QUERY_NOT_FOUND"]);
    expect(await ask({ extensions: { persistedQuery: { version: 2 } } })).toEqual(["BAD_REQUEST"]);

    const costly = "{ stocks { totalCount } }";
    await ask({ query: costly, extensions: persisted(costly) });
    expect(await ask({ extensions: persisted(costly) })).toEqual(["LIMIT_EXCEEDED"]);

    const mutation = "mutation { __typename }";
    expect(await ask({ query: mutation, extensions: persisted(mutation) })).toBeUndefined();
    const search = new URLSearchParams({ extensions: JSON.stringify(persisted(mutation)) });
    const response = await send(`${url}?${search}`, { method: "GET" });
    expect((await json(response)).errors[0].message).toMatch(/must be sent with POST/);
  });

  test("is forgotten when newer ones fill the cache", () => {
    const queries = new PersistedQueries();
    const documents = Array.from({ length: 20 }, (_, n) => `{ version } #${n}`.padEnd(1e6));
    const resolve = (document, text?) => queries.resolve(persisted(document).persistedQuery, text);
    for (const document of documents) resolve(document, document);
    expect(documents.filter((document) => resolve(document) === document)).toEqual(
      documents.slice(-8),
    );
  });
});
