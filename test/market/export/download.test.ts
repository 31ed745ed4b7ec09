import { once } from "node:events";
import { createServer, get } from "node:http";
import { connect } from "node:net";
import { buffer } from "node:stream/consumers";
import { describe, expect, onTestFinished, test } from "vitest";
import { DOWNLOAD_LIMITS } from "../../../src/market/export/download.ts";
import { exportRoute } from "../../../src/market/export/route.ts";
import { describeDatabaseFailure } from "../../../src/platform/database-failures.ts";
import { startApp } from "../../support/app.ts";
import { wanderingBars } from "../../support/history.ts";
import { exportBytes, FORMATS, openSnapshots, rowsOf, store, storeMany } from "./support.ts";

const urlOf = (app, path) => new URL(`/export/${path}`, app.url);

test("a download is the exported file, and needs the market:read scope", async () => {
  const app = await startApp();
  await store(app, [
    ...wanderingBars("005930", "2024-01-02", 60, [30]),
    ...wanderingBars("000660", "2024-01-02", 9),
  ]);
  const [reader, stranger] = [
    await app.createKey("market:read"),
    await app.createKey("imaging:admin"),
  ];
  const ask = (path, key = reader, method = "GET") =>
    fetch(urlOf(app, path), {
      method,
      headers: key ? { authorization: `Bearer ${key.secret}` } : {},
    });

  const options = {
    from: "2024-01-05",
    to: "2024-03-05",
    code: ["005930"],
    adjusted: true,
    metric: ["SMA_5,OBV"],
  };
  for (const format of FORMATS) {
    const response = await ask(`bars.${format}?${new URLSearchParams(options)}`);
    expect(response.headers.get("content-disposition")).toBe(
      `attachment; filename="bars.${format}"`,
    );
    expect(Buffer.from(await response.arrayBuffer())).toEqual(
      (await exportBytes(app, format, options)).bytes,
    );
  }
  expect((await ask("bars.csv", null)).status).toBe(401);
  expect((await ask("bars.csv", stranger)).status).toBe(403);
  expect((await ask("bars.csv", reader, "POST")).status).toBe(405);
  expect((await ask("bars.csv", reader, "HEAD")).headers.get("content-type")).toBe(
    "text/csv; charset=utf-8",
  );

  for (const [path, status, message] of [
    ["bars.xlsx", 404, "The exports are /export/bars.csv and"],
    ["bars.csv?adjust=true", 400, '"adjust" is not a parameter'],
    ["bars.csv?adjusted=yes", 400, "must be true or false"],
    ["bars.csv?from=2024-02-30", 400, "`from` must be a real day"],
    ["bars.csv?to=2024-02-01&to=2024-03-01", 400, "`to` is given more than once"],
    ["bars.csv?code=00'593", 400, "is not a stock code"],
    ["bars.csv?code=005931", 404, "No bars are stored for 005931."],
  ]) {
    const response = await ask(path);
    expect([response.status, (await response.json()).errors[0].message]).toEqual([
      status,
      expect.stringContaining(message),
    ]);
  }
});

test("a fresh server gives the simulated market, and says so on every row", async () => {
  const app = await startApp();
  const response = await fetch(urlOf(app, "bars.parquet?code=SIM001"));
  const rows = await rowsOf("parquet", await response.arrayBuffer());
  expect(rows.length).toBeGreaterThan(200);
  expect(new Set(rows.map(({ source }) => source))).toEqual(new Set(["SIMULATED"]));
});

describe("a download that cannot finish", () => {
  /**
   * The route by itself, with other limits. Long names make a file of 60 MB, which no socket buffer
   * holds.
   */
  async function startRoute(limits) {
    const app = await startApp();
    await storeMany(app, 10, 300, "가".repeat(7000));
    const route = exportRoute(app.market, { ...DOWNLOAD_LIMITS, ...limits });
    const outcomes = [];
    const server = createServer((request, response) =>
      route.handle(request, response, { key: null, scopes: new Set(["market:read"]) }).then(
        () => outcomes.push("ended"),
        (error) => {
          outcomes.push(error);
          if (!response.headersSent) response.writeHead(500).end();
        },
      ),
    );
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => server.close().closeAllConnections());
    const { port } = server.address();
    const start = async (query = "") => {
      const request = get(`http://127.0.0.1:${port}/export/bars.csv${query}`).on("error", () => {});
      return (await once(request, "response"))[0].on("error", () => {});
    };
    return { app, port, outcomes, start };
  }

  test("frees its slot and its snapshot when the client leaves; until then another is refused", async () => {
    const { app, outcomes, start } = await startRoute({ maxConcurrent: 1 });
    const first = await start();
    await expect.poll(() => openSnapshots(app)).toBe(1);
    await buffer(await start());
    expect(outcomes).toMatchObject([{ code: "OVERLOADED", details: { retryAfterSeconds: 10 } }]);
    first.destroy();
    await expect.poll(() => outcomes[1]).toBe("ended");
    await expect.poll(() => openSnapshots(app)).toBe(0);
    expect(await rowsOf("csv", await buffer(await start("?from=2024-12-31")))).toHaveLength(10);
  });

  test("is cut off when the client stops reading", async () => {
    const { app, outcomes, start } = await startRoute({ stallMs: 200 });
    const response = await start();
    await expect.poll(() => outcomes).toMatchObject([{ code: "SLOW_CONSUMER" }]);
    await expect.poll(() => openSnapshots(app)).toBe(0);
    await expect(buffer(response)).rejects.toThrow("aborted");
    expect(app.logLines.join()).toContain("An export was cut off");
  });

  test("ends at its deadline, however the client reads", async () => {
    const { app, outcomes, start } = await startRoute({ totalMs: 1000 });
    await start();
    await expect.poll(() => outcomes).toMatchObject([{ code: "LIMIT_EXCEEDED" }]);
    await expect.poll(() => openSnapshots(app)).toBe(0);
  });

  test("has no end when the database fails halfway", async () => {
    const { app, outcomes, start } = await startRoute();
    const response = await start();
    await expect.poll(() => openSnapshots(app)).toBe(1);
    await app.platform.db.$client.query(
      "select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and state = 'idle in transaction'",
    );
    await expect(buffer(response)).rejects.toThrow("aborted");
    await expect
      .poll(() => outcomes.map((error) => describeDatabaseFailure(error)?.kind))
      .toEqual(["connection closed"]);
  });

  test("is reset, because in HTTP/1.0 a normal close would end the body", async () => {
    const { port, outcomes } = await startRoute({ stallMs: 200 });
    const socket = connect(port, "127.0.0.1").on("error", () => {});
    socket.write("GET /export/bars.csv HTTP/1.0\r\n\r\n");
    await expect.poll(() => outcomes).toMatchObject([{ code: "SLOW_CONSUMER" }]);
    // After a normal close, the first write would still succeed.
    expect(await new Promise((resolve) => socket.write("\r\n", resolve))).toMatchObject({
      code: "ECONNRESET",
    });
  });
});
