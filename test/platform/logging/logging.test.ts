import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import {
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withLogIds } from "../../../src/platform/logging/context.ts";
import { Logging } from "../../../src/platform/logging/log.ts";
import { logSettings } from "../../../src/platform/logging/settings.ts";
import { packagePath } from "../../../src/platform/package.ts";
import { readSettings } from "../../../src/platform/settings.ts";
import { temporaryFolder } from "../../support/process.ts";

function start(environment, { coloured = false, ...target } = {}) {
  const writes = [];
  const writeSync = (bytes) => writes.push(String(bytes)) && bytes.length;
  const console = {
    bytesLeft: Number.POSITIVE_INFINITY,
    writeSync,
    write: async (bytes) => writeSync(bytes),
    ...target,
  };
  const logging = new Logging(
    readSettings(logSettings, { LOG_MODE: "sync", ...environment }),
    console,
    coloured,
  );
  return Object.assign(logging, {
    writes,
    text: () => writes.join("").replaceAll(/\d{4}-\S+Z/g, "T"),
  });
}

const messagesIn = (path) =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line).msg);

test.each([
  ["text", 'T WARN  two\\u000alines\\u001b[0m key="a b\\n" deep.n=1\n'],
  ["logfmt", 'level=warn time=T key="a b\\n" deep.n=1 msg="two\\nlines\\u001b[0m"\n'],
  [
    "json",
    '{"level":"warn","time":"T","key":"a b\\n","deep":{"n":1},"msg":"two\\nlines\\u001b[0m"}\n',
  ],
])("in %s, what is logged stays on its one line", (LOG_FORMAT, expected) => {
  const logging = start({ LOG_FORMAT });
  logging.log.warn({ key: "a b\n", deep: { n: 1 } }, "two\nlines\x1b[0m");
  expect(logging.text()).toBe(expected);
});

test("text is coloured on a terminal", () => {
  const logging = start({}, { coloured: true });
  logging.log.error("red");
  expect(logging.writes[0]).toContain("\x1b[31mERROR");
});

test("a level with a file of its own leaves the console, and the common file gets everything", () => {
  const folder = temporaryFolder();
  const [LOG_FILE, LOG_FILE_ERROR, LOG_FILE_AUDIT] = ["all", "error", "audit"].map((name) =>
    join(folder, "logs", name),
  );
  const logging = start({ LOG_LEVEL: "warn", LOG_FILE, LOG_FILE_ERROR, LOG_FILE_AUDIT });
  for (const level of ["trace", "debug", "info", "warn", "error", "fatal"]) {
    logging.log[level](level);
  }
  logging.audit.info("audited");
  expect([LOG_FILE, LOG_FILE_ERROR, LOG_FILE_AUDIT].map(messagesIn)).toEqual([
    ["warn", "error", "fatal", "audited"],
    ["error"],
    ["audited"],
  ]);
  expect(logging.text()).toBe("T WARN  warn\nT FATAL fatal\n");
});

test.each(["sync", "buffered"])(
  "%s files rotate by size, and the newest lines are all there, in order",
  async (LOG_MODE) => {
    const folder = temporaryFolder();
    const logging = start({
      LOG_MODE,
      LOG_FILE: join(folder, "app.log"),
      LOG_ROTATE_BYTES: "2000",
    });
    for (let line = 0; line < 500; line++) logging.log.info(String(line));
    await logging.close();
    const files = readdirSync(folder)
      .sort()
      .reverse()
      .map((name) => join(folder, name));
    expect(files.map((file) => statSync(file).size <= 2000)).toEqual([true, true, true]);
    const kept = files.flatMap(messagesIn).map(Number);
    expect(kept).toEqual(kept.map((_, index) => 500 - kept.length + index));
  },
);

test("buffered lines go out a batch at a time, and the rest after the interval", async () => {
  const logging = start({ LOG_MODE: "buffered", LOG_BATCH_LINES: "10", LOG_FLUSH_MS: "20" });
  for (let line = 0; line < 9; line++) logging.log.info("line");
  expect(logging.writes).toEqual([]);
  logging.log.info("line");
  expect(logging.writes).toHaveLength(1);
  await logging.close();
  logging.log.info("late");
  await expect.poll(() => logging.writes.at(-1)).toContain("late");
});

test("a disk that hangs costs a bounded queue, and each lost line is counted", async () => {
  let release;
  const hang = new Promise((resolve) => (release = resolve));
  const logging = start(
    { LOG_MODE: "buffered", LOG_BATCH_LINES: "10", LOG_QUEUE_BYTES: "4000" },
    { write: (bytes) => hang.then(() => bytes.length) },
  );
  for (let line = 0; line < 10_000; line++) logging.log.info("line");
  expect(logging.pressure).toMatchObject({
    written: 0,
    overflows: 1,
    queuedBytes: expect.toSatisfy((bytes) => bytes < 4100),
  });
  expect(logging.pressure.backpressure).toBeGreaterThan(0);
  release();
  await logging.close();
  expect([
    logging.pressure.written + logging.pressure.dropped,
    logging.pressure.queuedBytes,
  ]).toEqual([10_000, 0]);
});

test.runIf(process.platform === "linux")(
  "a full disk loses its own lines and nothing else",
  async () => {
    const logging = start({ LOG_MODE: "buffered", LOG_FILE: "/dev/full" });
    for (let line = 0; line < 5; line++) logging.log.info("line");
    await logging.close();
    expect(logging.pressure).toMatchObject({
      written: 5,
      dropped: 5,
      writeErrors: 1,
      queuedBytes: 0,
    });
  },
);

test("ids follow asynchronous calls, and a child follows a change of level", async () => {
  const logging = start({});
  const child = logging.log.child({ module: "kis" });
  logging.log.level = "debug";
  await Promise.all(
    [20, 1].map((ms) =>
      withLogIds(
        { requestId: `r${ms}` },
        () => new Promise((resolve) => setTimeout(() => resolve(child.debug(`${ms}`)), ms)),
      ),
    ),
  );
  expect(logging.text()).toBe(
    "T DEBUG 1 module=kis requestId=r1\nT DEBUG 20 module=kis requestId=r20\n",
  );
});

const script = (body) => [
  "--input-type=module",
  "-e",
  `import { Logging } from ${JSON.stringify(packagePath("dist/platform/logging/log.js"))};
   const logging = Logging.forProcess({ LOG_FLUSH_MS: "60000" }); const { log } = logging; ${body}`,
];

test("a fatal error drains the buffer", () => {
  const { status, stdout } = spawnSync(
    process.execPath,
    script('log.info("before"); Promise.reject(new Error("boom"));'),
    { encoding: "utf8" },
  );
  expect([status, stdout]).toEqual([1, expect.stringMatching(/before\n.*FATAL.*boom/)]);
});

test("a console that nobody reads does not stop the process", async () => {
  const body = `for (let round = 0; round < 50; round++) { for (let line = 0; line < 3000; line++) log.info("x".repeat(99)); await new Promise(setImmediate); }
    process.exitCode = logging.pressure.dropped > 0 ? 7 : 8;`;
  const [code] = await once(spawn(process.execPath, script(body)), "exit");
  expect(code).toBe(7);
});

const linesIn = (folder) => readdirSync(folder).flatMap((name) => messagesIn(join(folder, name)));

test("processes that share a file lose no line across its rotations", async () => {
  const folder = temporaryFolder();
  const settings = {
    LOG_FILE_INFO: join(folder, "app.log"),
    LOG_ROTATE_BYTES: "8000",
    LOG_ROTATE_FILES: "100",
  };
  const writers = ["sync", "buffered", "buffered"].map((LOG_MODE, index) => {
    const body = `const shared = Logging.forProcess(${JSON.stringify({ ...settings, LOG_MODE, LOG_BATCH_LINES: "8" })});
      console.log("ready");
      for await (const _ of process.stdin);
      for (let line = 0; line < 1500; line++) { shared.log.info("${index} " + line); await new Promise(setImmediate); }
      await shared.close();`;
    return spawn(process.execPath, script(body));
  });
  await Promise.all(writers.map((writer) => once(writer.stdout, "data")));
  await Promise.all(writers.map((writer) => writer.stdin.end() && once(writer, "exit")));
  const expected = writers.flatMap((_, index) =>
    Array.from({ length: 1500 }, (_, line) => `${index} ${line}`),
  );
  expect(linesIn(folder).sort()).toEqual(expected.sort());
  // No two processes rotated for the same reason, which would leave a small file and drop an old one early.
  const rotated = readdirSync(folder).filter((name) => name !== "app.log");
  expect(Math.min(...rotated.map((name) => statSync(join(folder, name)).size))).toBeGreaterThan(
    7900,
  );
});

test.each([
  ["sync", "3"],
  ["buffered", "3"],
  ["sync", "1"],
])(
  "a quiet %s process follows the rotations of a busy one, with %s files",
  async (LOG_MODE, LOG_ROTATE_FILES) => {
    const LOG_FILE = join(temporaryFolder(), "app.log");
    const [busy, quiet] = [1, 2].map(() =>
      start({ LOG_MODE, LOG_FILE, LOG_ROTATE_BYTES: "2000", LOG_ROTATE_FILES }),
    );
    for (let line = 0; line < 500; line++) busy.log.info("busy");
    await busy.close();
    quiet.log.info("quiet");
    await quiet.close();
    expect(messagesIn(LOG_FILE).at(-1)).toBe("quiet");
    expect(statSync(LOG_FILE).size).toBeLessThanOrEqual(2000);
  },
);

test("a file that logrotate moved away is begun again", () => {
  const LOG_FILE = join(temporaryFolder(), "app.log");
  const logging = start({ LOG_FILE });
  renameSync(LOG_FILE, `${LOG_FILE}.old`);
  logging.log.info("after");
  expect(messagesIn(LOG_FILE)).toEqual(["after"]);
});

test("a process that is killed while it rotates delays the next rotation, and costs no line", () => {
  const folder = temporaryFolder();
  const [LOG_FILE, lock] = [join(folder, "app.log"), join(folder, "app.log.lock")];
  const logging = start({ LOG_FILE, LOG_ROTATE_BYTES: "1024" });
  writeFileSync(lock, "");
  for (let line = 0; line < 50; line++) logging.log.info("line");
  expect(readdirSync(folder).sort()).toEqual(["app.log", "app.log.lock"]);
  utimesSync(lock, 0, 0);
  logging.log.info("line");
  expect([readdirSync(folder).sort(), linesIn(folder).length]).toEqual([
    ["app.log", "app.log.1"],
    51,
  ]);
});
