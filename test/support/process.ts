import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { packagePath } from "../../src/platform/package.ts";
import { freePort } from "./ports.ts";

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "tickscan-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

export { freePort };

/** Starts the built command, with none of this shell's settings and in a folder without a `.env`. */
export function startCli(args, { env = {}, cwd = temporaryFolder(), ...options } = {}) {
  const child = spawn(process.execPath, [packagePath("dist/cli/main.js"), ...args], {
    env,
    cwd,
    ...options,
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  }
  const exited = once(child, "close").then(([code]) => ({ code, ...output }));
  onTestFinished(async () => {
    child.kill();
    await exited;
  });
  return { child, output, exited };
}

export const runCli = (args, options?) => startCli(args, options).exited;

export async function startServer(args, options?) {
  const server = startCli(["serve", "--port", "0", ...args], options);
  await expect
    .poll(() => server.output.stdout + server.output.stderr, { timeout: 45_000 })
    .toMatch(/is ready at|^tickscan:/);
  expect(server.output.stderr).toBe("");
  return { ...server, url: /ready at (\S+)/.exec(server.output.stdout)[1] };
}

export async function startRedis(port?) {
  port ??= await freePort();
  const child = spawn("redis-server", ["--port", port, "--bind", "127.0.0.1", "--save", ""], {
    cwd: temporaryFolder(),
  });
  let output = "";
  child.stdout.on("data", (text) => (output += text));
  const exited = once(child, "close");
  const stop = async () => {
    child.kill("SIGKILL");
    await exited;
  };
  onTestFinished(stop);
  await expect.poll(() => output).toContain("Ready to accept");
  return { port, url: `redis://127.0.0.1:${port}`, child, stop };
}
