import { spawn } from "node:child_process";
import { once } from "node:events";
import type { Readable } from "node:stream";
import { withTimeout } from "../../platform/async.ts";
import { describeError, systemCode } from "../../platform/errors.ts";
import { packagePath } from "../../platform/package.ts";
import { JobFailure } from "../queue/failure.ts";
import { MAX_MESSAGE_LENGTH } from "../queue/job.ts";
import type { TaskContext } from "./definitions.ts";

/** The environment variables that a command inherits. Any other may contain a secret. */
const INHERITED = /^(PATH|HOME|USER|LOGNAME|TMPDIR|TZ|LANG|LANGUAGE|LC_[A-Z]+)$/;
/**
 * How long the output may stay open after the command has ended, as when a daemon has inherited it.
 */
const OUTPUT_TIMEOUT_MS = 5000;

/** Runs a program without a shell. Neither it nor its children outlive the attempt. */
export async function runCommand(
  [program = "", ...args]: readonly string[],
  env: Readonly<Record<string, string>>,
  { signal, log }: Pick<TaskContext, "signal" | "log">,
): Promise<void> {
  signal.throwIfAborted();
  const inherited = Object.entries(process.env).filter(([name]) => INHERITED.test(name));
  const child = spawn(program, args, {
    env: { ...Object.fromEntries(inherited), ...env },
    stdio: ["ignore", "pipe", "pipe"],
    // The command gets its own process group, so one signal reaches all of its processes.
    detached: true,
  });
  if (child.pid === undefined) {
    const [error] = await once(child, "error");
    const cause = systemCode(error) === "ENOENT" ? "no such program" : describeError(error);
    throw new JobFailure("COMMAND_FAILED", `Cannot start ${program}: ${cause}.`);
  }
  const endProcesses = startWatchdog(child.pid, log);
  signal.addEventListener("abort", endProcesses);

  let lastError = "";
  const output = Promise.allSettled([
    forEachLine(child.stdout, (line) => log(line)),
    forEachLine(child.stderr, (line) => {
      lastError = line;
      log(line, "WARN");
    }),
  ]);
  const [exitCode, exitSignal] = await once(child, "exit");
  endProcesses();
  await withTimeout(OUTPUT_TIMEOUT_MS, output).catch(() => {
    child.stdout.destroy();
    child.stderr.destroy();
  });
  if (exitCode === 0) return;
  const howItEnded = exitSignal ? `was ended by ${exitSignal}` : `exited with code ${exitCode}`;
  throw new JobFailure("COMMAND_FAILED", `${program} ${howItEnded}. ${lastError}`.trim());
}

/**
 * Starts a watchdog process, and returns a function that makes it end the process group. It also
 * ends the group if this process is killed.
 */
function startWatchdog(groupId: number, log: TaskContext["log"]): () => void {
  const script = packagePath("dist/jobs/user/command-watchdog.js");
  const watchdog = spawn(process.execPath, [script, String(groupId)], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
    env: {},
  });
  watchdog.on("error", (error) =>
    log(`The command cannot be watched (${describeError(error)}).`, "WARN"),
  );
  return () => watchdog.stdin?.destroy();
}

/** A carriage return also ends a line, as in a progress bar. Very long lines are split. */
async function forEachLine(stream: Readable, onLine: (line: string) => void): Promise<void> {
  const linePiece = new RegExp(`[^\\r\\n]{1,${MAX_MESSAGE_LENGTH}}`, "g");
  let unfinished = "";
  for await (const text of stream.setEncoding("utf8")) {
    const lines: string[] = `${unfinished}${text}`.match(linePiece) ?? [];
    unfinished = /[\r\n]$/.test(text) ? "" : (lines.pop() ?? "");
    for (const line of lines) onLine(line);
  }
  if (unfinished) onLine(unfinished);
}
