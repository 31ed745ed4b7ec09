import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";

// This script runs as a separate process for each command. Its standard input closes when the
// worker is done with the command, or is killed. It then ends the command's remaining processes.

/** The time between SIGTERM and SIGKILL. */
const GRACE_MS = 2000;
const POLL_MS = 50;

interface ProcessEntry {
  readonly pid: number;
  readonly parent: number;
  readonly group: number;
}

/** Empty where there is no /proc, as on macOS. */
function listProcesses(): ProcessEntry[] {
  const pids =
    process.platform === "linux" ? readdirSync("/proc").filter((name) => /^\d+$/.test(name)) : [];
  return pids.flatMap((pid) => {
    try {
      const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
      // The fields are: pid (name) state parent group. The name may contain spaces and brackets.
      const [, parent, group] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
      return { pid: Number(pid), parent: Number(parent), group: Number(group) };
    } catch {
      // The process has just ended.
      return [];
    }
  });
}

/** The command's process group, and every group that one of its descendants has started. */
function findProcessGroups(commandGroup: number): number[] {
  const processes = listProcesses();
  const groups = new Set([commandGroup]);
  // The loop also visits the groups that it adds.
  for (const group of groups) {
    const members = new Set(
      processes.filter((entry) => entry.group === group).map(({ pid }) => pid),
    );
    for (const entry of processes) {
      if (members.has(entry.parent)) groups.add(entry.group);
    }
  }
  return [...groups];
}

/** Returns false when the group has no process left. */
function signalGroup(group: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(-group, signal);
  } catch {
    return false;
  }
}

/** Signal 0 does nothing to a process. It only tests that the process exists. */
function hasProcesses(group: number): boolean {
  return signalGroup(group, 0);
}

await once(process.stdin.resume(), "close");
let remaining = findProcessGroups(Number(process.argv[2]));
for (const group of remaining) signalGroup(group, "SIGTERM");
for (let waitedMs = 0; remaining.length > 0 && waitedMs < GRACE_MS; waitedMs += POLL_MS) {
  await sleep(POLL_MS);
  remaining = remaining.filter(hasProcesses);
}
for (const group of remaining) signalGroup(group, "SIGKILL");
