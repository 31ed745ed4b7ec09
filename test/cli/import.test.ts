import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startApp } from "../support/app.ts";
import { codesOf, send, upload } from "../support/clients.ts";
import { barsOf, csvOf } from "../support/history.ts";
import { runCli, temporaryFolder } from "../support/process.ts";

const BARS = barsOf("100000", "2025-06-09", [100, 101, { close: 102, high: 50 }]).map((bar) => ({
  ...bar,
  name: "시험",
}));
const IMPORT =
  "mutation ($files: [Upload!]!) { pricesImport(files: $files) { files { path kind stored error rejections { line } } } }";

function fileOf(name, content) {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, content);
  return path;
}

test("a dry run needs no database, and prints the promised JSON", async () => {
  const path = fileOf("prices.csv", csvOf(BARS));
  const { code, stdout } = await runCli([
    "import",
    path,
    "--dry-run",
    "--json",
    "--data-dir",
    join(path, "none"),
  ]);
  expect([code, JSON.parse(stdout).files]).toMatchObject([
    0,
    [{ path, accepted: 2, rejected: 1, skipped: 0, duplicates: 0, warnings: expect.any(Array) }],
  ]);
  expect(JSON.parse(stdout).files[0].bars[1]).toEqual({
    code: "100000",
    date: "2025-06-10",
    open: 101,
    high: 101,
    low: 101,
    close: 101,
    volume: 100,
  });
});

test("an import beside a running server names each rejected line, and can be screened when it exits", async () => {
  const app = await startApp();
  expect(await app.ask('{ stock(code: "100000") { name } }')).toBeNull();
  const { code, stdout } = await runCli(["import", fileOf("prices.csv", csvOf(BARS))], {
    env: { DATABASE_URL: app.DATABASE_URL },
  });
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/2 accepted, 1 rejected\n {2}line 4: the low 102 is above the high 50/),
  ]);
  expect(await app.ask("{ screen { asOf nodes { stock { name } } } }")).toEqual({
    asOf: "2025-06-10",
    nodes: [{ stock: { name: "시험" } }],
  });
});

test("a file that names no day fails with the flag that settles it", async () => {
  const path = fileOf(
    "data_1234_20250611.csv",
    csvOf(BARS.slice(0, 1).map(({ date: _, ...bar }) => bar)),
  );
  expect(await runCli(["import", path, "--dry-run"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("--date"),
  });
  expect((await runCli(["import", path, "--dry-run", "--date", "2025-06-10"])).code).toBe(0);
});

test("an upload is imported under its own name, one bad file spares the rest, and nothing stays on disk", async () => {
  const app = await startApp();
  const { data } = await upload(app.url, IMPORT, [
    ["시세.csv", csvOf(BARS)],
    ["broken.zip", "PK\x03\x04 cut"],
  ]);
  expect(data.pricesImport.files).toEqual([
    { path: "시세.csv", kind: "PRICES", stored: 2, error: null, rejections: [{ line: 4 }] },
    { path: "broken.zip", kind: "FAILED", stored: null, error: expect.any(String), rejections: [] },
  ]);
  expect((await app.ask("{ screen { totalCount } }")).totalCount).toBe(1);
  expect(readdirSync(join(app.DATA_DIR, "scratch"))).toEqual([]);
});

test("an upload needs the market's write scope, a size within the limit, and a sound form", async () => {
  const app = await startApp({ MAX_UPLOAD_BYTES: "5000" });
  const as = async (scope) => ({ authorization: `Bearer ${(await app.createKey(scope)).secret}` });
  const files = [["a.csv", csvOf(BARS)]];
  for (const scope of ["market:read", "imaging:write"]) {
    expect(codesOf(await upload(app.url, IMPORT, files, await as(scope)))).toEqual(["FORBIDDEN"]);
  }
  const headers = await as("market:write");
  expect(codesOf(await upload(app.url, IMPORT, [["a.csv", "x".repeat(6000)]], headers))).toEqual([
    "LIMIT_EXCEEDED",
  ]);
  const part = (name, value) =>
    `--b\r\ncontent-disposition: form-data; name="${name}"${name === "0" ? '; filename="a"' : ""}\r\n\r\n${value}\r\n`;
  const form = (path) =>
    part("operations", JSON.stringify({ query: IMPORT, variables: {} })) +
    part("map", `{"0":["${path}"]}`) +
    part("0", "x");
  for (const body of [`${form("variables.__proto__.polluted")}--b--`, form("variables.files")]) {
    const response = await send(app.url, {
      headers: { ...headers, "content-type": "multipart/form-data; boundary=b" },
      body,
    });
    expect(response.statusCode).toBe(400);
  }
});
