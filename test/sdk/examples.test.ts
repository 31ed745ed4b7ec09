import { execFile, spawn } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { graphql } from "gql.tada";
import { parse } from "graphql";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { packagePath } from "../../src/platform/package.ts";
import { Tickscan } from "../../src/sdk/index.ts";
import { startApp } from "../support/app.ts";
import { runCli, temporaryFolder } from "../support/process.ts";
import { describeWith } from "../support/requirements.ts";

const { PATH, HOME } = process.env;
const run = promisify(execFile);

/** Runs the first code block under a heading of docs/clients.md, until its query and its stream have printed. */
async function expectSnippetToWork(heading, [command, ...flags], extraCode = "") {
  const section = readFileSync(packagePath("docs/clients.md"), "utf8").split(
    `\n## ${heading}\n`,
  )[1];
  const code = /```\w+\n(.*?)```/s.exec(section)[1] + extraCode;
  const { url } = await startApp();
  const child = spawn(command, [...flags, code.replaceAll("http://127.0.0.1:4000/graphql", url)], {
    cwd: packagePath("."),
    env: { PATH, HOME },
  });
  onTestFinished(() => child.kill());
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const priced = (stock) => `${stock}(","price":| )\\d+`;
  await expect
    .poll(() => output)
    .toMatch(new RegExp(`${priced("SIM001")}.*(${priced("SIM002")}.*){2}`, "s"));
  return () => output;
}

const NODE = [process.execPath, "--input-type=module", "-e"];

test.each(["The SDK", "urql"])("the manual's example works: %s", async (heading) => {
  await expectSnippetToWork(heading, NODE);
});

test("the manual's example for Apollo works, and prints warnings", async () => {
  const noData = `client.query({ query: gql('{ screen(asOf: "1999-01-04") { totalCount } }') });`;
  const output = await expectSnippetToWork("Apollo Client", NODE, noData);
  await expect.poll(output, { timeout: 40_000 }).toContain("NO_DATA");
});

test("the SDK sends the parsed documents of gql.tada and graphql-js", async () => {
  const tickscan = new Tickscan({ url: (await startApp()).url });
  onTestFinished(() => tickscan.close());
  const fields = graphql("fragment Fields on Quote @_unmask { code }");
  const query = graphql("query ($code: StockCode!) { quote(code: $code) { ...Fields } }", [fields]);
  expect((await tickscan.query(query, { code: "SIM001" })).data.quote.code).toBe("SIM001");
  const stream = tickscan.subscribe(parse('subscription { quotes(codes: ["SIM002"]) { code } }'));
  expect((await stream.next()).value.data.quotes.code).toBe("SIM002");
});

test("on a page that the server refuses, the SDK names the line that allows it", async () => {
  vi.stubGlobal("location", { origin: "http://192.0.2.1:5173" });
  onTestFinished(() => vi.unstubAllGlobals());
  // This is all that a browser tells a page about a refused preflight.
  const fetch = () => Promise.reject(new TypeError("Failed to fetch"));
  await expect(new Tickscan({ fetch }).query("{ version }")).rejects.toThrow(
    "ALLOWED_ORIGINS=http://192.0.2.1:5173",
  );
});

describeWith("shell", "the manual's examples in other languages", () => {
  test("curl", () => expectSnippetToWork("curl", ["sh", "-c"]));
  test("Python", () => expectSnippetToWork("Python", ["python3", "-c"]));
});

describe("an SDK from the user's own operations", () => {
  /** A copy of the example, with links to this checkout's packages in the place of an install. */
  function project() {
    const folder = temporaryFolder();
    const source = packagePath("examples/own-sdk");
    cpSync(source, folder, {
      recursive: true,
      filter: (path) => !/^\/(node_modules|generated|dist)/.test(path.slice(source.length)),
    });
    const { devDependencies } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    for (const name of ["tickscan", ".bin", "gql.tada", ...Object.keys(devDependencies)]) {
      const link = join(folder, "node_modules", name);
      mkdirSync(dirname(link), { recursive: true });
      symlinkSync(packagePath(name === "tickscan" ? "." : `node_modules/${name}`), link);
    }
    const start = (env) =>
      run("npm", ["start", "--no-update-notifier"], { cwd: folder, env: { PATH, HOME, ...env } });
    return { folder, start };
  }

  test("is generated from a running server that needs a key, and runs", async () => {
    const app = await startApp();
    const { secret } = await app.createKey("market:read");
    const { stdout } = await project().start({ TICKSCAN_URL: app.url, TICKSCAN_KEY: secret });
    expect(stdout.match(/^SIM\d+ \S+ RSI \d+\.\d$/gm)).toHaveLength(3);
    expect(stdout).toMatch(/^SIM\d+ \d+ won from SIMULATED$/m);
  });

  test("is generated from a printed schema, and its types refuse each misuse", async () => {
    const { folder, start } = project();
    writeFileSync(join(folder, "schema.graphql"), (await runCli(["schema"])).stdout);
    const sound = [
      'import { QuoteDocument, Tickscan, TickscanError, ViewerDocument } from "tickscan/client";',
      'import { PricesDocument, WeakestDocument } from "./generated/operations.ts";',
      "const tickscan = new Tickscan();",
      "await tickscan.query(ViewerDocument);",
      'await tickscan.query("{ version }");',
      'const { data } = await tickscan.query(QuoteDocument, { code: "SIM001" });',
      'declare const tada: import("gql.tada").TadaDocumentNode<{ a: string }, { b: number }>;',
      'declare const typed: import("@graphql-typed-document-node/core").TypedDocumentNode<{ a: string }, { b: number }>;',
      "(await tickscan.query(tada, { b: 1 })).data.a.length;",
      "(await tickscan.query(typed, { b: 1 })).data.a.length;",
    ];
    const misuses = [
      "await tickscan.query(WeakestDocument);",
      'await tickscan.query(WeakestDocument, { first: "3" });',
      "await tickscan.query(WeakestDocument, { first: 3, last: 3 });",
      "(await tickscan.query(WeakestDocument, { first: 3 })).data.screen.totalCount;",
      "data.quote.price;",
      'await tickscan.query(tada, { b: "1" });',
      "(await tickscan.query(typed, { b: 1 })).data.b;",
      "data.quote!.volume * 2;",
      "for await (const event of tickscan.subscribe(PricesDocument, { codes: [] })) event.data;",
      "tickscan.nodes(WeakestDocument, { first: 3 }, () => null);",
      '(error: TickscanError) => error.code === "NOTFOUND";',
    ];
    writeFileSync(join(folder, "main.ts"), [...sound, ...misuses].join("\n"));
    const { stdout } = await start({ TICKSCAN_SCHEMA: "schema.graphql" }).catch(
      (failure) => failure,
    );
    const refused = [...stdout.matchAll(/^main\.ts\((\d+),/gm)].map(
      ([, line]) => [...sound, ...misuses][line - 1],
    );
    expect(refused).toEqual(misuses);
  });
});

test("a browser's bundle of the SDK holds the SDK, graphql-ws's client and a printer, and nothing else", async () => {
  const { metafile } = await build({
    entryPoints: ["tickscan/client"],
    absWorkingDir: packagePath("."),
    bundle: true,
    write: false,
    metafile: true,
  });
  const origins = Object.keys(metafile.inputs).map((path) =>
    path
      .split("/")
      .slice(0, path.includes("/ws/") ? 3 : 2)
      .join("/"),
  );
  expect(new Set(origins)).toEqual(
    new Set([
      "dist/sdk",
      "node_modules/@0no-co",
      "node_modules/graphql-ws",
      "node_modules/ws/browser.js",
    ]),
  );
});
