// A user's program. .ci/package compiles it strictly against the installed package, and runs it with a new
// data directory. It starts a server that does no work, and two workers that have the shipped example.
import assert from "node:assert/strict";
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { defineJob } from "tickscan/jobs";
import { startServer } from "tickscan/server";

const settings = {
  DATA_DIR: process.argv[2] as string,
  PIPELINES_DIR: "pipelines",
  MODULES: "market",
};
const runsTypeScript = Boolean((process.features as { typescript?: string }).typescript);

mkdirSync("pipelines");
copyFileSync(
  "node_modules/tickscan/examples/pipelines/screen-to-file.mjs",
  "pipelines/screen-to-file.mjs",
);
// Each task waits until both have started. A worker takes one at a time, so this needs both workers.
writeFileSync(
  `pipelines/pair.${runsTypeScript ? "mts" : "mjs"}`,
  `import { definePipeline } from "tickscan/jobs";
   const meet = (own${runsTypeScript ? ": string" : ""}) => ({
     command: ["sh", "-c", \`touch \${own}; until [ -e left ] && [ -e right ]; do sleep 0.1; done\`],
   });
   export default definePipeline({
     name: "pair", subject: "market", after: ["screen_to_file"], tasks: { left: meet("left"), right: meet("right") },
   });`,
);

const greet = defineJob<{ name: string }>({ name: "greet", subject: "market", run() {} });
const server = await startServer({
  settings: { ...settings, PORT: 0, WORKER: "off" },
  jobs: [greet],
});
const workers: ChildProcess[] = [];

async function ask(query: string) {
  const headers = { "content-type": "application/json" };
  const response = await fetch(server.url, {
    method: "POST",
    headers,
    body: JSON.stringify({ query }),
  });
  const { data, errors } = await response.json();
  assert.equal(errors, undefined);
  return data;
}

async function endedRun(pipeline: string) {
  for (let tries = 0; tries < 600; tries++) {
    const { runs } = await ask(
      `{ runs(pipeline: "${pipeline}") { nodes { date status message tasks { attempts { worker } } } } }`,
    );
    if (runs.nodes.length > 0 && runs.nodes[0].status !== "RUNNING") {
      assert.deepEqual(runs.nodes, [{ ...runs.nodes[0], status: "SUCCEEDED", message: null }]);
      return runs.nodes[0];
    }
    await sleep(200);
  }
  assert.fail(`No run of ${pipeline} has ended.`);
}

try {
  await server.enqueue(greet, { name: "Tickscan" });
  // @ts-expect-error: this compiles only if the payload has lost its type.
  await assert.rejects(server.enqueue(greet, 1, { delayMs: -1 }));

  for (const _ of [1, 2]) {
    const env = {
      ...process.env,
      ...settings,
      WORKER_CONCURRENCY: "1",
      RETRY_LIMIT: "0",
      LOG_LEVEL: "warn",
    };
    workers.push(spawn("node_modules/.bin/tickscan", ["worker"], { env, stdio: "inherit" }));
  }
  await ask(
    `mutation { screenSave(name: "daily", filter: { where: { metric: CLOSE, op: GT, value: 0 } }) { __typename } }`,
  );
  await ask('mutation { runStart(pipeline: "daily_price_ingestion") { __typename } }');

  const { date } = await endedRun("screen_to_file");
  const { screen } = await ask(`{ screen(saved: "daily", asOf: "${date}", first: 1) { csv } }`);
  assert.match(screen.csv, /SIM001/);
  assert.equal(readFileSync(`screens/${date}.csv`, "utf8"), screen.csv);

  const tasks: { attempts: { worker: string }[] }[] = (await endedRun("pair")).tasks;
  const pids = tasks.flatMap(({ attempts }) =>
    attempts.map(({ worker }) => Number(worker.split(":").at(-1))),
  );
  assert.deepEqual(pids.sort(), workers.map(({ pid }) => pid).sort());
  console.log(`The example pipeline ran on two workers on Node ${process.version}.`);
} finally {
  await Promise.all(workers.map((worker) => worker.kill() && once(worker, "exit")));
  await server.stop();
}
