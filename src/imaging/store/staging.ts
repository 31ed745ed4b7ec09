import { createHash, randomUUID } from "node:crypto";
import { readdir, stat } from "node:fs/promises";
import { hostname } from "node:os";
import { join } from "node:path";
import { DAY_MS } from "../../platform/dates.ts";
import { processExists } from "../../platform/processes.ts";
import { ignoreMissing, removeIfExists } from "./durable.ts";

const HOST = createHash("sha256").update(hostname()).digest("hex").slice(0, 12);
/** Distinguishes this process from an earlier one with the same pid, as is usual in containers. */
const PROCESS_TOKEN = randomUUID().slice(0, 8);

/**
 * Temporary files of uploads. They are on the store's file system, so that a rename can move them
 * into the store. Other hosts may write to the same folder.
 */
export class Staging {
  constructor(readonly folder: string) {}

  newPath(): string {
    return join(this.folder, [HOST, process.pid, PROCESS_TOKEN, randomUUID()].join("."));
  }

  async withPath<Result>(work: (path: string) => Promise<Result>): Promise<Result> {
    const path = this.newPath();
    try {
      return await work(path);
    } finally {
      await removeIfExists(path);
    }
  }

  /** Removes what killed processes left behind. */
  async sweep(): Promise<void> {
    for (const name of await readdir(this.folder)) {
      const path = join(this.folder, name);
      const [host, pid, token] = name.split(".");
      const hasEnded =
        Number(pid) === process.pid ? token !== PROCESS_TOKEN : !processExists(Number(pid));
      const changedAt = (await stat(path).catch(ignoreMissing))?.mtimeMs ?? Date.now();
      if ((host === HOST && hasEnded) || Date.now() - changedAt > DAY_MS) {
        await removeIfExists(path);
      }
    }
  }
}
