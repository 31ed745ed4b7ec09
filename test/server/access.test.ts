import { once } from "node:events";
import { describe, expect, test } from "vitest";
import { WebSocket } from "ws";
import { revokeKey } from "../../src/server/access/keys.ts";
import { startApp, startKisApp } from "../support/app.ts";
import { codesOf, post, send, subscribeWithSse } from "../support/clients.ts";
import { runSql } from "../support/database.ts";

const QUERY = { query: "{ version }" };
const QUOTES = 'subscription { quotes(codes: ["SIM001"]) { price } }';
const CLEAR = "mutation { cacheClear { cleared } }";

async function upgradeStatus(url, headers) {
  const socket = new WebSocket(url.replace("http", "ws"), "graphql-transport-ws", { headers });
  socket.on("error", () => {});
  const status = await Promise.race([
    once(socket, "open").then(() => 101),
    once(socket, "unexpected-response").then(([, response]) => response.statusCode),
  ]);
  socket.terminate();
  return status;
}

describe("keyless mode", () => {
  test("refuses foreign hosts, foreign origins and proxies, on HTTP and WebSocket", async () => {
    const { url } = await startApp();
    const foreign = [
      { host: "attacker.example" },
      { host: "localhost.attacker.example" },
      { origin: "https://attacker.example" },
      { origin: "http://127.0.0.1:1" },
      { origin: "null" },
      { "x-forwarded-for": "203.0.113.9" },
      { forwarded: "for=203.0.113.9" },
      { "sec-fetch-site": "cross-site", "sec-fetch-dest": "image" },
    ];
    for (const headers of foreign) {
      expect([
        headers,
        (await post(url, QUERY, headers)).status,
        await upgradeStatus(url, headers),
      ]).toEqual([headers, 403, 403]);
    }
  });

  test("tells a local page, and the log, which line allows it", async () => {
    const app = await startApp({ ALLOWED_ORIGINS: "http://localhost:3000" });
    const preflight = (origin) => send(app.url, { method: "OPTIONS", headers: { origin } });
    const origin = "http://localhost:5173";
    const line = `ALLOWED_ORIGINS=http://localhost:3000,${origin}`;
    expect((await preflight(origin)).statusCode).toBe(204);
    const { status, headers, body } = await post(app.url, QUERY, { origin });
    expect([status, headers["access-control-allow-origin"], body.data]).toEqual([
      403,
      "*",
      undefined,
    ]);
    expect(body.errors[0].message).toContain(line);
    expect(app.logLines.join()).toContain(line);
    expect(app.logLines.join()).not.toContain("key create");
    expect(
      (await fetch(new URL("/dicomweb/studies", app.url), { headers: { origin } })).status,
    ).toBe(403);

    const foreign = await preflight("https://site.example");
    expect([foreign.statusCode, foreign.headers["access-control-allow-origin"]]).toEqual([
      403,
      undefined,
    ]);
  });

  test("admits its own pages and the allowed origins", async () => {
    const { url } = await startApp({ ALLOWED_ORIGINS: "http://localhost:5173/" });
    for (const origin of [new URL(url).origin, "http://localhost:5173"]) {
      expect([
        (await post(url, QUERY, { origin })).status,
        await upgradeStatus(url, { origin }),
      ]).toEqual([200, 101]);
      expect((await send(url, { method: "OPTIONS", headers: { origin } })).statusCode).toBe(204);
    }
  });

  test("ends, with its streams, when the first key is made, and revoking that key does not bring it back", async () => {
    const app = await startApp();
    const stream = app.connect().subscribe(QUOTES);
    await stream.count(1);
    const { id } = await app.createKey("market:read");
    expect((await stream.ended()).code).toBe(4403);
    await revokeKey(app.platform.db, id);
    const restarted = await startApp({ DATABASE_URL: app.DATABASE_URL });
    expect((await post(restarted.url, QUERY)).status).toBe(401);
  });
});

describe("with keys", () => {
  test("a missing or wrong key is refused, and a right one works from anywhere", async () => {
    const app = await startApp();
    const { secret } = await app.createKey("market:read");
    const elsewhere = {
      host: "prices.example",
      origin: "https://app.example",
      "x-forwarded-for": "203.0.113.9",
    };
    expect(
      (await post(app.url, QUERY, { ...elsewhere, authorization: `Bearer ${secret}` })).status,
    ).toBe(200);
    expect((await post(app.url, QUERY, { "x-api-key": secret })).status).toBe(200);
    for (const key of [
      undefined,
      "nonsense",
      secret.slice(0, -1) + (secret.endsWith("0") ? "1" : "0"),
    ]) {
      expect(codesOf(await app.query(QUERY.query, {}, key))).toEqual(["UNAUTHENTICATED"]);
      expect((await app.connect(key).subscribe(QUOTES).ended()).code).toBe(4403);
    }
  });

  test("a level includes those below it, within its own subject", async () => {
    const app = await startApp();
    const outcomes = {};
    for (const scope of ["market:read", "market:write", "market:admin", "imaging:admin"]) {
      const { secret } = await app.createKey(scope);
      const overSocket = app.connect(secret).subscribe(CLEAR);
      await overSocket.ended();
      const results = [
        await app.query('{ quote(code: "SIM001") { price } }', {}, secret),
        await app.query(CLEAR, {}, secret),
        overSocket.results[0],
      ];
      outcomes[scope] = results.map((result) => codesOf(result)?.[0] ?? "ok").join(" ");
    }
    expect(outcomes).toEqual({
      "market:read": "ok FORBIDDEN FORBIDDEN",
      "market:write": "ok FORBIDDEN FORBIDDEN",
      "market:admin": "ok ok ok",
      "imaging:admin": "FORBIDDEN FORBIDDEN FORBIDDEN",
    });
  });

  test("revoking a key ends its streams and spares the others in their group", async () => {
    const app = await startApp();
    const [revoked, kept] = [
      await app.createKey("market:read"),
      await app.createKey("market:read"),
    ];
    const overSocket = app.connect(revoked.secret).subscribe(QUOTES);
    const overSse = await subscribeWithSse(app.url, QUOTES, revoked.secret);
    const other = app.connect(kept.secret).subscribe(QUOTES);
    await Promise.all([overSocket.count(1), overSse.count(1), other.count(1)]);
    await revokeKey(app.platform.db, revoked.id);
    expect((await overSocket.ended()).code).toBe(4403);
    await overSse.ended();
    expect(codesOf(overSse)).toEqual(["UNAUTHENTICATED"]);
    expect(codesOf(await app.query(QUERY.query, {}, revoked.secret))).toEqual(["UNAUTHENTICATED"]);
    await other.count(other.values.length + 1);
  });

  test("no secret is stored or logged", async () => {
    const { kis, app } = await startKisApp();
    const { secret } = await app.createKey("market:read");
    await app
      .connect(secret)
      .subscribe('subscription { quotes(codes: ["100000"]) { price } }')
      .count(1);
    await expect.poll(() => kis.socket.registered.size).toBe(1);
    expect(JSON.stringify(await runSql(app.DATABASE_URL, "select * from api_keys"))).not.toContain(
      secret.slice(13),
    );
    const logged = app.logLines.join("");
    expect(logged).toContain("KIS issued an access token");
    for (const text of [
      secret,
      kis.appKey,
      kis.appSecret,
      kis.token.text,
      kis.socket.approvalKey,
    ]) {
      expect(logged).not.toContain(text);
    }
  });
});
