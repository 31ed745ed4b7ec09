import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { codesOf, connect, post } from "../support/clients.ts";
import { createDatabase } from "../support/database.ts";
import { freePort, runCli, startServer, temporaryFolder } from "../support/process.ts";

const pidFile = (dataDir) => join(dataDir, "postgres", "postmaster.pid");
const postgresPid = (dataDir) => Number.parseInt(readFileSync(pidFile(dataDir), "utf8"), 10);
const stockCount = async (url, key?) =>
  (
    await post(
      url,
      { query: "{ stocks { totalCount } }" },
      key && { authorization: `Bearer ${key}` },
    )
  ).body.data?.stocks.totalCount;

test("the first start prints a query that works, and Ctrl-C stops everything", async () => {
  // Below a private folder, and longer than a socket's path may be.
  const dataDir = join(
    temporaryFolder(),
    process.platform === "linux" ? "자료 ".repeat(20) : "",
    "data",
  );
  const server = await startServer(["--data-dir", dataDir], { env: { KIS_APPKEY: "key" } });
  expect(server.output.stdout).toMatch(/Warning: +KIS_APPKEY is not a setting/);
  expect(server.output.stdout).toContain("Data source: simulated");
  const [, body] = /-d '(.+)'/.exec(server.output.stdout);
  expect((await post(server.url, body)).body.data.quote.source).toBe("SIMULATED");
  server.child.kill("SIGINT");
  expect((await server.exited).code).toBe(0);
  expect(existsSync(pidFile(dataDir))).toBe(false);
});

test("after kill -9 the database stops by itself, and every kind of next start works with its data", async () => {
  const dataDir = temporaryFolder();
  const args = ["--data-dir", dataDir];
  const key = (await runCli(["key", "create", ...args])).stdout.trim();
  const restart = async () => {
    const server = await startServer(args);
    expect([await stockCount(server.url), await stockCount(server.url, key)]).toEqual([
      undefined,
      50,
    ]);
    return server.child;
  };
  (await restart()).kill("SIGKILL");
  await expect.poll(() => existsSync(pidFile(dataDir))).toBe(false);
  (await restart()).kill("SIGKILL");
  const atOnce = await restart();
  const postgres = postgresPid(dataDir);
  atOnce.kill("SIGKILL");
  process.kill(postgres, "SIGKILL");
  await restart();
});

test("a database that dies is started again under the running server", async () => {
  const dataDir = temporaryFolder();
  const server = await startServer(["--data-dir", dataDir]);
  expect(await stockCount(server.url)).toBe(50);
  const killed = postgresPid(dataDir);
  process.kill(killed, "SIGKILL");
  await expect
    .poll(() => existsSync(pidFile(dataDir)) && postgresPid(dataDir) !== killed)
    .toBe(true);
  await expect.poll(() => stockCount(server.url)).toBe(50);
});

test("commands share a data directory: simultaneous first starts, then keys made and revoked while serving", async () => {
  const args = ["--data-dir", temporaryFolder()];
  const [server, listed] = await Promise.all([
    startServer(args),
    runCli(["key", "list", "--json", ...args]),
  ]);
  expect(listed).toMatchObject({ code: 0, stdout: "[]\n" });
  const key = (
    await runCli(["key", "create", "bot", "--scope", "market:write", ...args])
  ).stdout.trim();
  const stream = connect(server.url, key).subscribe(
    'subscription { quotes(codes: ["SIM001"]) { price } }',
  );
  await stream.count(1);
  expect((await runCli(["key", "list", ...args])).stdout).toMatch(
    /^\w{8} +active .* market:write +bot\n$/,
  );
  expect((await runCli(["key", "revoke", "bot", ...args])).code).toBe(0);
  expect((await stream.ended()).code).toBe(4403);
  expect(codesOf((await post(server.url, { query: "{ version }" })).body)).toEqual([
    "UNAUTHENTICATED",
  ]);
});

test.runIf(process.getuid() === 0)(
  "under root, no other user can enter the cluster's folder",
  async () => {
    const dataDir = temporaryFolder();
    chmodSync(dataDir, 0o755);
    await startServer(["--data-dir", dataDir]);
    const asNobody = (path) =>
      spawnSync("ls", [path], { uid: 65_534, gid: 65_534, cwd: "/" }).status;
    expect(asNobody(dataDir)).toBe(0);
    expect(asNobody(join(dataDir, "postgres"))).not.toBe(0);
    expect(asNobody(`/proc/${postgresPid(dataDir)}/cwd/`)).not.toBe(0);
  },
);

test("DATABASE_URL from a .env file replaces the embedded database", async () => {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, ".env"), `DATABASE_URL=${await createDatabase()}\n`);
  const server = await startServer(["--data-dir", "data"], { cwd });
  expect(await stockCount(server.url)).toBe(50);
  expect(existsSync(join(cwd, "data", "postgres"))).toBe(false);
});

test("each mistake gets one line that says what to change", async () => {
  const taken = createServer().listen(0, "127.0.0.1");
  await once(taken, "listening");
  onTestFinished(() => taken.close());
  const file = join(temporaryFolder(), "file");
  writeFileSync(file, "");
  const DATABASE_URL = await createDatabase();
  const mistakes = [
    [["serve", "--port", String(taken.address().port)], {}, /Port \d+ is in use.*--port/],
    [["serve", "--port", "http"], {}, /PORT must be a number/],
    [["serve"], { KIS_APP_KEY: "key" }, /KIS_APP_SECRET is missing/],
    [["serve"], { KIS_ENV: "live" }, /KIS_ENV must be one of: real, paper/],
    [["serve"], { MODULES: "market,crypto" }, /MODULES must be one of/],
    [
      ["serve"],
      { DATABASE_URL: `postgres://me:hunter2@127.0.0.1:${await freePort()}/x` },
      /Check DATABASE_URL/,
    ],
    [["serve", "--data-dir", join(file, "data")], { DATABASE_URL: "" }, /--data-dir/],
    [["serve", "--host", "0.0.0.0"], {}, /needs an API key.*tickscan key create/],
    [["key", "create", "--scope", "root"], {}, /"root" is not a scope/],
    [["key", "revoke", "nobody"], {}, /No key has that id or name/],
  ];
  for (const [args, env, message] of mistakes) {
    const { code, stderr } = await runCli(args, { env: { PORT: "0", DATABASE_URL, ...env } });
    expect({ code, lines: stderr.trimEnd().split("\n") }).toEqual({
      code: 1,
      lines: [expect.stringMatching(message)],
    });
    expect(stderr).not.toContain("hunter2");
  }
});
