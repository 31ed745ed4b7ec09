import {
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { writeWholeFile } from "../../../src/market/export/output-file.ts";
import { startApp } from "../../support/app.ts";
import { wanderingBars } from "../../support/history.ts";
import { runCli, startCli, temporaryFolder } from "../../support/process.ts";
import { exportBytes, store } from "./support.ts";

async function setUp() {
  const app = await startApp();
  const bars = ["000660", "005930", "035720"].flatMap((code) =>
    wanderingBars(code, "2024-01-02", 40, [20]),
  );
  await store(app, bars, { provisionalFrom: "2024-02-01" });
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, "bars.csv"), "earlier");
  return { app, cwd, env: { DATABASE_URL: app.DATABASE_URL } };
}

const contentsOf = (folder) =>
  Object.fromEntries(
    readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "utf8")]),
  );

test("the flags choose the rows, the extension chooses the format, and doubts are printed", async () => {
  const { app, cwd, env } = await setUp();
  const flags =
    "--from 2024-01-30 --to 20240201 --code 005930 --code 000660 --adjusted --metric sma_5 --metric OBV";
  expect(await runCli(["export", "시세.PARQUET", ...flags.split(" ")], { cwd, env })).toEqual({
    code: 0,
    stderr: "",
    stdout:
      "Exported 6 adjusted bars of 2 stocks to 시세.PARQUET.\n" +
      "  note: Provisional, so they may still change: 2 bars of 000660, 005930. See the column final.\n",
  });
  const options = {
    from: "2024-01-30",
    to: "2024-02-01",
    code: ["005930,000660"],
    metric: ["SMA_5,OBV"],
  };
  const { bytes } = await exportBytes(app, "parquet", { ...options, adjusted: true });
  expect(readFileSync(join(cwd, "시세.PARQUET"))).toEqual(bytes);

  expect(await runCli(["export", "bars.csv", "--code", "999999"], { cwd, env })).toEqual({
    code: 1,
    stdout: "",
    stderr: "tickscan: No bars are stored for 999999.\n",
  });
  expect(contentsOf(cwd)).toEqual({ "bars.csv": "earlier", "시세.PARQUET": bytes.toString() });
});

test.each([
  ["is cancelled", 130, "The export was cancelled", ({ child }) => child.kill("SIGINT")],
  [
    "loses its database",
    1,
    "The database failed",
    ({ db, pid }) => db.query(`select pg_terminate_backend(${pid})`),
  ],
])(
  "an export that %s leaves the earlier file and no draft",
  async (_, code, message, interrupt) => {
    const { app, cwd, env } = await setUp();
    await app.market.history.refresh();
    // The export waits for this lock in the middle of its work.
    const db = app.platform.db.$client;
    const holder = await db.connect();
    onTestFinished(() => holder.release(true));
    await holder.query("begin; lock table bar_links");
    const { child, exited } = startCli(["export", "bars.csv", "--adjusted"], { cwd, env });
    const waiting = async () =>
      (
        await db.query(
          "select pid from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock' and query like '%bar_links%'",
        )
      ).rows;
    await expect.poll(waiting, { timeout: 45_000 }).toHaveLength(1);
    expect(readdirSync(cwd).sort()).toEqual(["bars.csv", expect.stringMatching(/\.partial$/)]);

    await interrupt({ child, db, pid: (await waiting())[0].pid });
    expect(await exited).toEqual({
      code,
      stdout: "",
      stderr: expect.stringContaining(`tickscan: ${message}`),
    });
    expect(contentsOf(cwd)).toEqual({ "bars.csv": "earlier" });
  },
);

test("a path that cannot be written is refused before any work, and a link stays a link", async () => {
  const folder = temporaryFolder();
  mkdirSync(join(folder, "folder.csv"));
  const refusal = (name) =>
    expect(writeWholeFile(join(folder, name), () => expect.unreachable())).rejects;
  await refusal("missing/bars.csv").toThrow("its folder does not exist");
  await refusal("folder.csv").toThrow("it is not a regular file");

  writeFileSync(join(folder, "2024.csv"), "earlier");
  symlinkSync("2024.csv", join(folder, "latest.csv"));
  await writeWholeFile(join(folder, "latest.csv"), (write) => write(Buffer.from("later")));
  expect(readlinkSync(join(folder, "latest.csv"))).toBe("2024.csv");
  expect(readFileSync(join(folder, "2024.csv"), "utf8")).toBe("later");
});
