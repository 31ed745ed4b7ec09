import { fork } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { packagePath } from "../../src/platform/package.ts";
import { KisStandIn } from "../../test/support/kis/stand-in.ts";

export { withLifetime } from "../../src/platform/lifetime.ts";

export async function scratchFolder(lifetime) {
  const folder = await mkdtemp(join(tmpdir(), "tickscan-bench-"));
  lifetime.defer(() => rm(folder, { recursive: true }));
  return folder;
}

export async function until(condition, what) {
  for (const deadline = Date.now() + 120_000; !(await condition()); await sleep(10)) {
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
  }
}

const NODE_FLAGS = [
  ...["--expose-gc", "--no-warnings", "--import", packagePath("bench/support/probe.js")],
  ...(process.env.BENCH_NODE_FLAGS?.split(" ") ?? []),
];

/** Runs a `tickscan` command that must succeed, and returns its wall time and peak memory. */
export async function runCommand(args, environment = {}) {
  const start = performance.now();
  const child = fork(packagePath("dist/cli/main.js"), args, {
    cwd: tmpdir(),
    env: environment,
    execArgv: NODE_FLAGS,
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  let usage;
  child.on("message", (last) => (usage = last));
  const [code] = await once(child, "close");
  if (code !== 0) throw new Error(`tickscan ${args[0]} exited with ${code}`);
  return { seconds: (performance.now() - start) / 1000, peakRss: usage.peakRss };
}

/** Starts `tickscan serve` or a peer in a process of its own, with a KIS stand-in behind it. */
export async function startServer(lifetime, name, stocks, environment = {}) {
  const kis = lifetime.own(await KisStandIn.start({ stocks }));
  const cwd = await scratchFolder(lifetime);
  const [script, ...args] =
    name === "tickscan" ? ["dist/cli/main.js", "serve", "--port", "0"] : [`bench/peers/${name}.js`];
  const child = fork(packagePath(script), args, {
    cwd,
    env: { NODE_ENV: "production", DATA_DIR: cwd, ...kis.environment, ...environment },
    execArgv: NODE_FLAGS,
    stdio: ["ignore", "pipe", "inherit", "ipc"],
  });
  const exited = once(child, "exit");
  lifetime.defer(() => child.kill() && exited);
  let output = "";
  child.stdout.on("data", (text) => (output += text));
  await until(() => /ready at \S+\s/.test(output), `${name} to start`);
  const ask = async (question = "usage") => {
    child.send(question);
    return (await once(child, "message"))[0];
  };
  return { kis, url: /ready at (\S+)/.exec(output)[1], ask, kill: () => child.kill("SIGKILL") };
}

/** The server's CPU time, user and system, for each of the `count` things that `work` makes it do. */
export async function cpuMicrosEach(server, count, work) {
  const before = await server.ask();
  await work();
  return ((await server.ask()).cpuMicros - before.cpuMicros) / count;
}
