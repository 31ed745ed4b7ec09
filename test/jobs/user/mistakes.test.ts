import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { requireKnownSettings } from "../../../src/cli/setting-names.ts";
import { startServer } from "../../../src/cli/start-server.ts";
import { castDateParameter, findTransactionEnd } from "../../../src/jobs/pipelines/sql-text.ts";
import { errorsOf, pipelineOf, startOwnServer } from "./support.ts";

test("$1 is a date, except in strings, comments and names", () => {
  const text = `select '$1', E'\\'$1', $a$ $1 $a$, "$1", a$1 /* /* */ $1 */ -- $1\n`;
  expect(castDateParameter(text)).toEqual({ text, usesDate: false });
  expect(castDateParameter(`${text}, $1 - 1`).text).toBe(`${text}, ($1::date) - 1`);
});

test("a misspelt setting is refused, and every documented one is accepted", async () => {
  await expect(startServer({ settings: { PROT: 1 } })).rejects.toThrow("Not a setting: PROT.");
  await expect(startServer({ pipeline: [] })).rejects.toThrow("has no option pipeline.");
  const rows = readFileSync("docs/configuration.md", "utf8").matchAll(/^\| `([A-Z_]+)`/gm);
  const names = [...rows].map(([, name]) => name);
  expect(names).toContain("PORT");
  expect(() => requireKnownSettings(names)).not.toThrow();
});

test("stop returns although the log callback throws, and enqueue then says why it fails", async () => {
  const job = { name: "note", subject: "imaging", run() {} };
  const log = () => {
    throw new Error("Broken writer");
  };
  const server = await startOwnServer({ jobs: [job], log });
  await server.stop();
  await expect(server.enqueue(job, {})).rejects.toThrow("The server was stopped");
});

test("SQL that ends its transaction is refused, since it could take effect twice", async () => {
  const cases = {
    "begin; delete from t; commit; select 1": "COMMIT",
    "select 1; /* done */ End": "END",
    rollback: "ROLLBACK",
    "savepoint a; rollback work to a": undefined,
    "select '; commit', case when true then 1 end as commit_id -- ; commit": undefined,
    "do $$ begin perform 1; end $$": undefined,
    "create function f() returns int begin atomic select 1; end; select 1": undefined,
  };
  for (const [sql, command] of Object.entries(cases)) {
    expect(findTransactionEnd(sql), sql).toBe(command);
  }
  const pipelines = [pipelineOf("mine", { save: { sql: "select 1; commit" } })];
  await expect(startServer({ pipelines })).rejects.toThrow("tasks.save.sql: must not have COMMIT");
});

test("a value that JSON would change is refused in variables and payloads", async () => {
  const job = { name: "note", subject: "imaging", run() {} };
  const document = "query ($first: Int) { studies(first: $first) { totalCount } }";
  const tasks = {
    variable: { run: ({ query }) => query(document, { first: Number.NaN }) },
    payload: { run: ({ enqueue }) => enqueue(job, { codes: new Set(["005930"]) }) },
    object: { run: () => Promise.reject({ message: "No funds.", password: "hidden" }) },
  };
  const server = await startOwnServer({ jobs: [job], pipelines: [pipelineOf("mine", tasks)] });
  expect(errorsOf(await server.run("mine"))).toMatchObject({
    variable: { message: 'JSON cannot hold "first" in the variables: it is NaN.' },
    payload: { message: 'JSON cannot hold "codes" in the payload: it is a Set.' },
    object: { message: "No funds." },
  });
  await expect(server.enqueue(job, new Date("soon"))).rejects.toThrow("an invalid date");
  await expect(server.enqueue(job, { won: 2n ** 60n })).rejects.toThrow("a bigint");
});
