import { sql } from "drizzle-orm";
import { expect, test } from "vitest";
import { copyOut } from "../../../src/platform/database/copy.ts";
import { inTransaction } from "../../../src/platform/database/transaction.ts";
import {
  describeDatabaseFailure,
  publicErrorFor,
} from "../../../src/platform/database-failures.ts";
import { startApp, startPlatform } from "../../support/app.ts";
import { codesOf } from "../../support/clients.ts";
import { createDatabase, runSql } from "../../support/database.ts";
import { createUser } from "../../support/database-user.ts";
import { startDatabaseProxy } from "../../support/proxy.ts";

const failureOf = (work) => work.then(() => "no failure", describeDatabaseFailure);
const MANY_ROWS = "select repeat('x', 1000) from generate_series(1, 2000)";

test("past its queue the pool refuses at once, clients are told so, and it recovers", async () => {
  const app = await startApp({ DB_POOL_SIZE: "4", DB_POOL_QUEUE: "2", WORKER: "off" });
  await app.market.stocks.list.whenLoaded();
  const pool = app.platform.db.$client;
  // One connection listens for announcements.
  const held = [await pool.connect(), await pool.connect(), await pool.connect()];
  const waiting = Promise.allSettled([pool.query("select"), pool.query("select")]);
  expect(codesOf(await app.query("{ sectors { name } }"))).toEqual(["OVERLOADED"]);
  expect(await app.ask("{ status { pool { busy waiting } } }")).toEqual({
    pool: { busy: 4, waiting: 2 },
  });
  for (const client of held) client.release();
  await waiting;
  expect(await app.ask("{ sectors { name } }")).toHaveLength(10);
});

test("each kind of failure is told apart, and values are kept out of what is logged", async () => {
  const { db } = await startPlatform({ DB_STATEMENT_TIMEOUT_SECONDS: "1" });
  await db.execute(
    sql`create table people (name text primary key); insert into people values ('홍길동')`,
  );
  expect(await failureOf(db.execute(sql`insert into people values (${"홍길동"})`))).toMatchObject({
    kind: "server error",
    sqlstate: "23505",
    detail: "Key (name)=(…) already exists.",
  });
  expect(JSON.stringify(await failureOf(db.execute(sql`select ${"홍길동"}::int`)))).not.toContain(
    "홍길동",
  );
  expect(await failureOf(db.execute(sql`select nme from people`))).toMatchObject({
    hint: expect.stringContaining("people.name"),
  });
  expect(publicErrorFor(await failureOf(db.execute(sql`select pg_sleep(20)`))).code).toBe(
    "DATABASE_TIMEOUT",
  );
  expect(
    await failureOf(db.execute(sql`select pg_terminate_backend(pg_backend_pid())`)),
  ).toMatchObject({
    kind: "connection closed",
    sqlstate: "57P01",
  });
  const swallowing = (next) =>
    inTransaction(db, (client) => client.query("select 1 / 0").catch(() => next(client)));
  expect(await failureOf(swallowing((client) => client.query("select")))).toMatchObject({
    kind: "transaction misuse",
    sqlstate: "25P02",
  });
  expect(await failureOf(swallowing(() => {}))).toMatchObject({
    kind: "unknown",
    message: expect.stringContaining("rolled back"),
  });
  expect(describeDatabaseFailure(new TypeError("ours"))).toBeUndefined();
});

test.each([
  ["closed", (socket) => socket.end(), "connection closed"],
  ["reset", (socket) => socket.resetAndDestroy(), "socket error"],
])("a result whose connection is %s midway is an error, never fewer rows", async (_, cut, kind) => {
  const proxy = await startDatabaseProxy(await createDatabase());
  const { db } = await startPlatform({ DATABASE_URL: proxy.url });
  const cutting = (work) =>
    Object.assign(proxy, { cut, cutAfterBytes: 500_000 }) && failureOf(work());
  // A reset may be seen only after the data before it has been read.
  const failure = { kind: expect.toBeOneOf([kind, "connection closed"]) };
  expect(await cutting(() => db.$client.query(MANY_ROWS))).toMatchObject(failure);
  expect(
    await cutting(() => inTransaction(db, (client) => copyOut(client, MANY_ROWS))),
  ).toMatchObject(failure);
  expect((await db.$client.query(MANY_ROWS)).rowCount).toBe(2000);
});

test("refusals and failed statements keep their connection, and leave nothing behind on it", async () => {
  const app = await startApp({ WORKER: "off" });
  await app.market.stocks.list.whenLoaded();
  const { db } = app.platform;
  const { run } = await app.jobs.startRun("daily_price_ingestion", undefined);
  const cancel = () => app.ask(`mutation { runCancel(id: "${run.id}") { userErrors { code } } }`);
  await cancel();
  await db.$client.query("create table notes (text text)");
  let closed = 0;
  db.$client.on("release", (error) => (closed += error ? 1 : 0));

  const insertAndFail = "insert into notes values ('lost'); select 1 / 0";
  for (let round = 0; round < 50; round++) {
    expect(await cancel()).toEqual({ userErrors: [{ code: "CONFLICT" }] });
    await expect(inTransaction(db, (client) => client.query(insertAndFail))).rejects.toThrow(
      "by zero",
    );
    await expect(db.$client.query(`begin; ${insertAndFail}; commit`)).rejects.toThrow("by zero");
  }
  expect(closed).toBe(0);
  expect((await db.$client.query("table notes")).rows).toEqual([]);
});

test("a branch that outlives its failed transaction cannot write", async () => {
  const { db } = await startPlatform();
  let kept;
  const refusing = inTransaction(db, async (client) => {
    kept = client;
    throw new Error("refused");
  });
  await expect(refusing).rejects.toThrow("refused");
  expect(() => kept.query("create table late ()")).toThrow("already ended");
});

test("a connection to a server that has become a replica is replaced", async () => {
  const pool = (await startPlatform()).db.$client;
  await pool.query("set default_transaction_read_only = on");
  await expect(pool.query("create table notes ()")).rejects.toThrow("read-only");
  expect((await pool.query("create table notes ()")).command).toBe("CREATE");
});

test("too many connections is OVERLOADED, and the log says what to change", async () => {
  const adminUrl = await createDatabase();
  const { user, database, url: DATABASE_URL } = await createUser(adminUrl);
  await runSql(adminUrl, `alter database ${database} owner to ${user}`);
  const app = await startApp({ DATABASE_URL, WORKER: "off" });
  await app.market.stocks.list.whenLoaded();
  await runSql(adminUrl, `alter role ${user} connection limit 0`);
  const pool = app.platform.db.$client;
  while (pool.totalCount > 1) (await pool.connect().catch(() => undefined))?.release(true);

  expect((await app.query("{ sectors { name } }")).errors).toMatchObject([
    { extensions: { code: "OVERLOADED", retryAfterSeconds: 1 } },
  ]);
  expect(app.logLines.filter((line) => line.includes("lower DB_POOL_SIZE"))).toHaveLength(1);
  await expect(startPlatform({ DATABASE_URL })).rejects.toThrow("too many connections");
  await runSql(adminUrl, `alter role ${user} connection limit -1`);
  expect(await app.ask("{ sectors { name } }")).toHaveLength(10);
});
