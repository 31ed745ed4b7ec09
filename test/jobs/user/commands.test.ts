import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { processExists } from "../../../src/platform/processes.ts";
import { createDatabase, runSql } from "../../support/database.ts";
import { startCli, temporaryFolder } from "../../support/process.ts";
import { DAY, errorsOf, folderOf, linesOf, pipelineOf, startOwnServer } from "./support.ts";

const node = (script, ...args) => [process.execPath, "-e", script, ...args];

/** A command that ignores SIGTERM, with one child in its own process group and one outside. */
function stubbornFamily() {
  const file = join(temporaryFolder(), "pids");
  const command = node(
    `process.on("SIGTERM", () => {});
     const pids = [false, process.platform === "linux"].map((detached) => child_process.spawn("sleep", ["100"], { detached }).pid);
     fs.writeFileSync(process.argv[1] + ".part", JSON.stringify([process.pid, ...pids]));
     fs.renameSync(process.argv[1] + ".part", process.argv[1]);
     setTimeout(() => {}, 100_000);`,
    file,
  );
  // In a container without an init, an orphan that has ended stays listed as a zombie.
  const isZombie = (pid) =>
    existsSync(`/proc/${pid}`) && / Z /.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  const alive = () =>
    JSON.parse(readFileSync(file, "utf8")).filter((pid) => processExists(pid) && !isZombie(pid));
  return { command, alive };
}

test("a command has no shell, the date and none of our secrets, and its output is the run's log", async () => {
  vi.stubEnv("KIS_APP_SECRET", "secret");
  vi.stubEnv("PGPASSWORD", "secret");
  onTestFinished(() => vi.unstubAllEnvs());
  const tasks = {
    environment: { command: ["env"], env: { OWN: "mine" } },
    literal: { command: ["printf", "%s\\r\\n끝", "$HOME; `id` *"] },
    failing: { command: node("console.error('first\\nthe disk is gone'); process.exit(3)") },
    absent: { command: ["tickscan-no-such-program"] },
    background: { command: ["sh", "-c", "sleep 100 &"] },
  };
  const settings = { KIS_APP_SECRET: "" };
  const run = await (
    await startOwnServer({ settings, pipelines: [pipelineOf("mine", tasks)] })
  ).run("mine");
  expect(linesOf(run)).toEqual(
    expect.arrayContaining([`TICKSCAN_DATE=${DAY}`, "OWN=mine", "$HOME; `id` *", "끝"]),
  );
  expect(linesOf(run).filter((line) => /=secret|^DATABASE_URL/.test(line))).toEqual([]);
  expect(run.logs.nodes).toContainEqual({ task: "failing", level: "WARN", message: "first" });
  expect(errorsOf(run)).toMatchObject({
    literal: null,
    background: null,
    failing: {
      code: "COMMAND_FAILED",
      message: expect.stringContaining("code 3. the disk is gone"),
    },
    absent: { message: "Cannot start tickscan-no-such-program: no such program." },
  });
});

test("of a flood of output, the start and the end are kept", async () => {
  const tasks = {
    flood: {
      command: node(
        "console.log('x'.repeat(5000) + '\\0'); console.log(Array.from({ length: 29997 }, (_, n) => n + 4).join('\\n'))",
      ),
    },
  };
  const server = await startOwnServer({
    settings: { LOG_LEVEL: "error" },
    pipelines: [pipelineOf("mine", tasks)],
  });
  expect((await server.run("mine")).logs.totalCount).toBe(10_101);
  const lines = (await runSql(server.DATABASE_URL, "select message from job_logs order by id")).map(
    ({ message }) => message,
  );
  expect(lines.slice(0, 3).join("")).toBe("x".repeat(5000));
  expect([...lines.slice(9999, 10_002), lines.at(-1)]).toEqual([
    "10000",
    "19900 lines are left out here.",
    "29901",
    "30000",
  ]);
});

test("a command dies with its children on a cancellation, a timeout, and the death of its worker", async () => {
  const [cancelled, timedOut, orphaned] = [stubbornFamily(), stubbornFamily(), stubbornFamily()];
  const PIPELINES_DIR = folderOf({
    "mine.mjs": `export default ${JSON.stringify(pipelineOf("orphaned", { only: { command: orphaned.command } }))}`,
  });
  const env = {
    DATABASE_URL: await createDatabase("migrated"),
    DATA_DIR: temporaryFolder(),
    MODULES: "imaging",
  };
  const worker = startCli(["run", "orphaned"], {
    env: { ...env, PIPELINES_DIR, PATH: process.env.PATH },
  });
  await expect.poll(orphaned.alive, { timeout: 45_000 }).toHaveLength(3);
  worker.child.kill("SIGKILL");

  const server = await startOwnServer({
    pipelines: [
      pipelineOf("cancelled", { only: { command: cancelled.command } }),
      pipelineOf("timed_out", { only: { command: timedOut.command, timeoutMs: 3000 } }),
    ],
  });
  const id = await server.begin("cancelled");
  await expect.poll(cancelled.alive).toHaveLength(3);
  await server.cancel(id);
  expect(errorsOf(await server.run("timed_out"))).toMatchObject({ only: { code: "TIMEOUT" } });
  for (const { alive } of [cancelled, timedOut, orphaned]) await expect.poll(alive).toEqual([]);
});
