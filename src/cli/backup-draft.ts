import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { lstat, mkdtemp, readdir, rename, rm, utimes } from "node:fs/promises";
import { hostname } from "node:os";
import { dirname, join } from "node:path";
import { flushToDisk } from "../imaging/store/durable.ts";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "../platform/dates.ts";
import { processExists } from "../platform/processes.ts";

// A draft is the temporary folder that a backup is written to. It contains patients' images, so it
// must not remain after the backup has ended.

/** Identifies this machine in the name of a draft. */
const MACHINE_ID = createHash("sha256").update(hostname()).digest("hex").slice(0, 12);
const DRAFT_NAME = /\.draft-(?<host>[\da-f]{12})-(?<pid>\d+)-\w{6}(\.removing)?$/;
/** The draft names of version 0.1.0. */
const OLD_DRAFT_NAME = /\.draft-\w{6}$/;
/** Removes the draft when its stdin closes, which happens even if this process is killed. */
const CLEANUP_SCRIPT = `trap '' HUP INT TERM; read -r line; rm -rf -- "$1"`;

/** Fills a draft beside `folder`, and renames it to `folder` once it is complete and on disk. */
export async function writeThroughDraft<T>(
  folder: string,
  fill: (draft: string) => Promise<T>,
): Promise<T> {
  const draft = await mkdtemp(`${folder}.draft-${MACHINE_ID}-${process.pid}-`);
  const cleanupProcess = spawn("/bin/sh", ["-c", CLEANUP_SCRIPT, "sh", draft], {
    stdio: ["pipe", "ignore", "ignore"],
    detached: true,
  });
  // Without a shell, the next backup still removes the draft.
  cleanupProcess.on("error", () => {});
  // Keeps the folder's modification time recent, so that it does not look abandoned.
  const heartbeat = setInterval(
    () => utimes(draft, new Date(), new Date()).catch(() => {}),
    MINUTE_MS,
  );
  try {
    const result = await fill(draft);
    await flushToDisk(draft);
    await rename(draft, folder);
    // Errors are ignored, because we may lack permission to read the parent folder.
    await flushToDisk(dirname(folder)).catch(() => {});
    return result;
  } finally {
    clearInterval(heartbeat);
    cleanupProcess.stdin.destroy();
    await rm(draft, { recursive: true, force: true });
  }
}

/** Removes the drafts of any backup whose cleanup script was also killed, as in a power failure. */
export async function removeAbandonedDrafts(parent: string): Promise<string[]> {
  const removed: string[] = [];
  for (const name of await readdir(parent).catch(() => [])) {
    const draft = join(parent, name);
    const isRemovable = await isAbandoned(draft).catch(() => false);
    if (!isRemovable) continue;
    // Rename first: a backup that is still running then fails, instead of finishing without some of
    // its files.
    const renamed =
      DRAFT_NAME.test(name) && !name.endsWith(".removing") ? `${draft}.removing` : draft;
    try {
      await rename(draft, renamed);
      await rm(renamed, { recursive: true, force: true });
      removed.push(draft);
    } catch {
      // It belongs to another user, or another backup is removing it.
    }
  }
  return removed;
}

async function isAbandoned(path: string): Promise<boolean> {
  const owner = DRAFT_NAME.exec(path)?.groups;
  if (!owner && !OLD_DRAFT_NAME.test(path)) return false;
  const stats = await lstat(path);
  if (!stats.isDirectory()) return false;
  const idleMs = Date.now() - stats.mtimeMs;
  if (!owner) {
    const names = await readdir(path);
    return idleMs > DAY_MS && names.every((name) => name === "images" || name.endsWith(".copy.gz"));
  }
  // In a container, a new process may get the same pid as an earlier one.
  const pid = Number(owner.pid);
  const hasEnded = owner.host === MACHINE_ID && (pid === process.pid || !processExists(pid));
  return hasEnded || idleMs > HOUR_MS;
}
