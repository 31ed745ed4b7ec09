import { createHash, randomUUID } from "node:crypto";
import { readdir, stat } from "node:fs/promises";
import { hostname, uptime } from "node:os";
import { basename, join, sep } from "node:path";
import { DAY_MS } from "../../platform/dates.ts";
import { processExists } from "../../platform/processes.ts";
import { ignoreMissing, removeIfExists } from "./durable.ts";

const HOST = createHash("sha256").update(hostname()).digest("hex").slice(0, 12);
/** Distinguishes this process from an earlier one with the same pid, as is usual in containers. */
const PROCESS_TOKEN = randomUUID().slice(0, 8);

export interface StagingEntry {
  readonly path: string;
  /** Set once the file is complete. From then on, it may also be linked into the store. */
  readonly sha256: string | undefined;
}

/** A temporary file that no process needs any more. */
export interface Leftover extends StagingEntry {
  /** True if its host may have lost power since, which can undo the removal of a file. */
  readonly mayPredatePowerCut: boolean;
}

/**
 * Temporary files of uploads. They are on the store's file system, so that a link or a rename can
 * put them into the store. Other hosts may write to the same folder, so a name tells its owner:
 * `host.pid.token.id`, and then `.sha256` once the file is complete.
 */
export class Staging {
  /** The ids of this process's files that it no longer needs. */
  readonly #abandoned = new Set<string>();

  constructor(readonly folder: string) {}

  newPath(): string {
    return `${this.folder}${sep}${HOST}.${process.pid}.${PROCESS_TOKEN}.${randomUUID()}`;
  }

  async withPath<Result>(work: (path: string) => Promise<Result>): Promise<Result> {
    const path = this.newPath();
    try {
      return await work(path);
    } finally {
      await removeIfExists(path);
    }
  }

  /** Marks a file for the next cleanup, whether or not its hash has been added to `path`. */
  abandon(path: string): void {
    this.#abandoned.add(parseName(path).id);
  }

  async entries(): Promise<StagingEntry[]> {
    const names = await readdir(this.folder);
    return names.map((name) => ({ path: join(this.folder, name), sha256: parseName(name).sha256 }));
  }

  /**
   * Removes the files that were abandoned or whose process has ended.
   *
   * @param undo Runs before each removal, to undo an unfinished link of the file into the store.
   */
  async sweep(undo: (leftover: Leftover) => Promise<void>): Promise<void> {
    const abandoned = new Set(this.#abandoned);
    const bootedAt = Date.now() - uptime() * 1000;
    for (const entry of await this.entries()) {
      const { host, pid, token, id } = parseName(entry.path);
      const isOurs = host === HOST && pid === process.pid && token === PROCESS_TOKEN;
      const hasEnded = host === HOST && !isOurs && (pid === process.pid || !processExists(pid));
      const changedAt = (await stat(entry.path).catch(ignoreMissing))?.mtimeMs ?? Date.now();
      if (abandoned.has(id) || hasEnded || Date.now() - changedAt > DAY_MS) {
        const mayPredatePowerCut = !isOurs && (host !== HOST || changedAt < bootedAt);
        await undo({ ...entry, mayPredatePowerCut });
        await removeIfExists(entry.path);
      }
    }
    for (const id of abandoned) this.#abandoned.delete(id);
  }
}

function parseName(path: string) {
  const [host, pid, token, id = "", sha256] = basename(path).split(".");
  return { host, pid: Number(pid), token, id, sha256 };
}
