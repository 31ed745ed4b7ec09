import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadDefinitions } from "../../../src/jobs/user/load.ts";
import { createDatabase } from "../../support/database.ts";
import { runCli, temporaryFolder } from "../../support/process.ts";
import { DAY, folderOf, pipelineOf, startOwnServer } from "./support.ts";

const TASKS = { only: { sql: "select" } };
const exporting = (value) => `export default ${JSON.stringify(value)};`;
const withTask = (task) => exporting(pipelineOf("mine", { only: task }));

test("each module gives a pipeline, a job or a list; helpers and other files are left alone", async () => {
  const elsewhere = folderOf({ "linked.mjs": exporting(pipelineOf("linked", TASKS)) });
  const folder = folderOf({
    "b 한글.mjs": exporting([pipelineOf("second", TASKS), pipelineOf("third", TASKS)]),
    "a.cjs": `module.exports = ${JSON.stringify(pipelineOf("first", TASKS))};`,
    "c.mjs":
      'import { name } from "./_helper.mjs"; export default { name, subject: "market", run() {} };',
    "_helper.mjs": 'export const name = "job";',
    ".#a.js": "(",
    "types.d.ts": "(",
    "notes.md": "(",
  });
  mkdirSync(join(folder, "chart.js"));
  symlinkSync(join(elsewhere, "linked.mjs"), join(folder, "d.mjs"));
  const names = (await loadDefinitions(folder)).map(({ pipeline, job }) => (pipeline ?? job).name);
  expect(names).toEqual(["first", "second", "third", "job", "linked"]);
});

test.each([
  ["throw new Error('no such account')", "does not load: Error: no such account"],
  ["export const pipeline = {};", "has no default export"],
  ["export default null;", "expected object"],
  [
    exporting(pipelineOf("mine", { a: { sql: "x", after: ["b"] }, b: { sql: "x", after: ["a"] } })),
    "a → b → a",
  ],
  [withTask({ sql: "x", after: ["constructor"] }), "constructor, which is no task"],
  [withTask({}), "tasks.only: needs exactly one of: run, sql, command"],
  [withTask({ sql: "x", command: ["y"] }), "exactly one of"],
  [withTask({ command: "cp a b" }), "must be a list"],
  [withTask({ command: [] }), "must begin with a program"],
  [withTask({ sql: "x", timeoutMs: -1 }), "tasks.only.timeoutMs"],
  [exporting(pipelineOf("mine", {})), "at least one task"],
  [exporting(pipelineOf("my report", TASKS)), "name: must be 1 to 63 ASCII"],
  [exporting(pipelineOf("mine", TASKS, { subject: "stocks" })), "In pipeline mine, subject"],
  [exporting(pipelineOf("mine", TASKS, { schedule: "0 9 * * *" })), 'Unrecognized key: "schedule"'],
  [
    exporting(
      pipelineOf("mine", TASKS, { schedules: [{ name: "s", timing: { cron: "99 * * * *" } }] }),
    ),
    "schedule s:",
  ],
])("a faulty module is refused with its file and the cause: %#", async (text, cause) => {
  const loading = loadDefinitions(folderOf({ "mine.mjs": text }));
  await expect(loading).rejects.toThrow(cause);
  await expect(loading).rejects.toMatchObject({
    name: "SetupError",
    message: expect.stringContaining("mine.mjs"),
  });
});

test("a taken name, an unknown pipeline in `after` and a cycle of pipelines stop the start", async () => {
  const DATABASE_URL = await createDatabase("migrated");
  const start = (...pipelines) => {
    const files = Object.fromEntries(
      pipelines.map((pipeline, index) => [`${index}.mjs`, exporting(pipeline)]),
    );
    return startOwnServer({ settings: { DATABASE_URL, PIPELINES_DIR: folderOf(files) } });
  };
  const after = (name, earlier) => pipelineOf(name, TASKS, { after: [earlier] });
  await expect(start(pipelineOf("imaging_verify", TASKS))).rejects.toThrow(
    /0.mjs.*taken by a built-in/,
  );
  // Without KIS keys this one is absent, but adding the keys must not break the start.
  const PIPELINES_DIR = folderOf({ "0.mjs": exporting(pipelineOf("closing_prices", TASKS)) });
  await expect(
    startOwnServer({ settings: { DATABASE_URL, PIPELINES_DIR, MODULES: "market,imaging" } }),
  ).rejects.toThrow("a built-in pipeline");
  await expect(start(pipelineOf("a", TASKS), pipelineOf("a", TASKS))).rejects.toThrow(
    /1.mjs.*taken by .*0.mjs/,
  );
  await expect(start(after("a", "typo"))).rejects.toThrow(
    /0.mjs.*after typo, which is not a pipeline/,
  );
  await expect(start(after("a", "b"), after("b", "c"), after("c", "b"))).rejects.toThrow(
    /1.mjs.*b → c → b/,
  );
  await expect(loadDefinitions(join(temporaryFolder(), "absent"))).rejects.toThrow(
    "PIPELINES_DIR cannot be read",
  );
});

test("the commands name a module that does not load, and doctor reports it", async () => {
  const env = {
    DATABASE_URL: await createDatabase("migrated"),
    DATA_DIR: temporaryFolder(),
    MODULES: "imaging",
    PORT: "0",
    PIPELINES_DIR: folderOf({ "broken.js": "\nnull.name;\nexport default {};" }),
  };
  const cause = /broken\.js does not load: TypeError.*\(line 2\)/;
  const [serve, doctor] = [await runCli(["serve"], { env }), await runCli(["doctor"], { env })];
  expect(serve).toMatchObject({ code: 1, stderr: expect.stringMatching(cause) });
  expect(doctor).toMatchObject({ code: 1, stdout: expect.stringMatching(cause) });
});

test("`tickscan run` loads the folder, answers `query`, and waits for the pipeline that follows", async () => {
  const PIPELINES_DIR = folderOf({
    // The timer must not keep the command from exiting.
    "mine.js": `setInterval(() => {}, 1000);
    export default [
      { name: "first", subject: "imaging", tasks: { ask: { async run({ query, log }) {
        log((await query("{ viewer { keyName } }")).viewer.keyName);
        log(await query("{ status { pool { size } } }").catch((error) => error.code));
      } } } },
      { name: "second", subject: "imaging", after: ["first"], tasks: { fail: { run() { throw new Error("no luck"); } } } },
    ];`,
  });
  const env = {
    DATABASE_URL: await createDatabase("migrated"),
    DATA_DIR: temporaryFolder(),
    MODULES: "imaging",
    PIPELINES_DIR,
  };
  expect(await runCli(["run", "first", "--date", DAY, "--no-retry"], { env })).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(
      `  ask: first\n  ask: NOT_SUPPORTED\nfirst for ${DAY}: succeeded`,
    ),
    stderr: expect.stringContaining(`second for ${DAY}: failed. fail: no luck`),
  });
});
