import { randomUUID } from "node:crypto";
import type { Stats } from "node:fs";
import { lstat, mkdir, readdir, rename, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import { collect, mapConcurrently } from "../../platform/concurrency.ts";
import { HOUR_MS } from "../../platform/dates.ts";
import { asDiskFull, PublicError, SetupError, systemCode } from "../../platform/errors.ts";
import { type Intake, isInArchive, type Outcome } from "../intake/intake.ts";
import { sourcesIn } from "../intake/sources.ts";
import { ignoreMissing, removeIfExists } from "../store/durable.ts";

const NOT_STORED_FOLDER = "not-stored";
/**
 * The temporary names that rsync, browsers and similar programs give a file while they write it.
 */
const TEMPORARY_NAME = /^\.|\.(part|partial|filepart|tmp|crdownload)$/i;
/** How long a truncated file may stay unchanged before it is moved to `not-stored`. */
const INCOMPLETE_TIMEOUT_MS = HOUR_MS;
const OPTIONS = { actor: { channel: "INBOX", key: null }, requirePixels: true } as const;

type InboxResult = "stored" | "notStored" | "waiting";

interface Candidate {
  readonly path: string;
  readonly stats: Stats;
}

// Uses ctime, because copying programs set mtime (the modification time) to the original's.
const versionOf = ({ ino, size, ctimeMs }: Stats): string => `${ino} ${size} ${ctimeMs}`;

/** A folder whose files move into the archive once they are complete. */
export class Inbox {
  /** The truncated files, each with the version that was last tried. */
  readonly #incomplete = new Map<string, string>();

  private constructor(
    private readonly folder: string,
    /** How long a file must stay unchanged before it is imported. */
    readonly quietMs: number,
    private readonly intake: Intake,
  ) {}

  static async open(folder: string, quietMs: number, intake: Intake): Promise<Inbox> {
    await mkdir(folder, { recursive: true, mode: 0o700 }).catch((error: unknown) => {
      const advice = asDiskFull(error)?.message ?? "Check IMAGE_INBOX.";
      throw new SetupError(`Cannot make the inbox ${folder} (${systemCode(error)}). ${advice}`);
    });
    return new Inbox(folder, quietMs, intake);
  }

  async hasWork(): Promise<boolean> {
    for await (const _ of this.#candidates(this.folder)) return true;
    return false;
  }

  async importAll(signal: AbortSignal): Promise<Record<InboxResult, number>> {
    const counts = { stored: 0, notStored: 0, waiting: 0 };
    const notStoredFolder = join(
      this.folder,
      NOT_STORED_FOLDER,
      `${new Date().toISOString().slice(0, 10)}-${randomUUID().slice(0, 8)}`,
    );
    try {
      for await (const result of mapConcurrently(this.#candidates(this.folder), 8, (file) =>
        this.#importFile(file, notStoredFolder),
      )) {
        counts[result]++;
        if (signal.aborted) break;
      }
    } catch (error) {
      // The error's own message holds a path, which may name a patient.
      throw (
        asDiskFull(error) ??
        new Error(`A file in the inbox cannot be moved or removed (${systemCode(error)})`)
      );
    }
    return counts;
  }

  /**
   * Symbolic links are ignored, so that a user who can write here cannot make us read other files.
   */
  async *#candidates(folder: string): AsyncGenerator<Candidate> {
    for (const name of await readdir(folder).catch(() => [])) {
      if (TEMPORARY_NAME.test(name) || (name === NOT_STORED_FOLDER && folder === this.folder)) {
        continue;
      }
      const path = join(folder, name);
      const stats = await lstat(path).catch(() => undefined);
      if (stats?.isDirectory()) yield* this.#candidates(path);
      if (!stats?.isFile()) continue;
      const waitMs =
        this.#incomplete.get(path) === versionOf(stats) ? INCOMPLETE_TIMEOUT_MS : this.quietMs;
      if (Date.now() - stats.ctimeMs >= waitMs) yield { path, stats };
    }
  }

  async #importFile({ path, stats }: Candidate, notStoredFolder: string): Promise<InboxResult> {
    this.#incomplete.delete(path);
    const name = relative(this.folder, path);
    const outcomes = await collect(this.intake.store(sourcesIn(path, name), OPTIONS));
    const now = await lstat(path).catch(ignoreMissing);
    if (!now || versionOf(now) !== versionOf(stats)) return "waiting";
    const rejected = outcomes.filter((outcome) => !isInArchive(outcome));
    if (rejected.length === 0 && outcomes.length > 0) {
      return removeIfExists(path).then(() => "stored");
    }
    // The file stays, and the job fails with the cause.
    const diskFull = rejected.find(({ retryReason }) => retryReason === "DISK_FULL");
    if (diskFull) throw new PublicError("DISK_FULL", diskFull.reason ?? "");
    if (rejected.some(({ retryReason }) => retryReason === "UNAVAILABLE")) return "waiting";
    // A zip has its list of members at the end, so one that is still growing fails as a whole.
    // An outcome has no `address` (its UIDs) if the file could not be read as an instance.
    const mayBeIncomplete = ({ name: failed, status, retryReason, address }: Outcome): boolean =>
      failed === name && (retryReason === "INCOMPLETE" || (status === "FAILED" && !address));
    if (rejected.some(mayBeIncomplete) && Date.now() - stats.ctimeMs < INCOMPLETE_TIMEOUT_MS) {
      this.#incomplete.set(path, versionOf(stats));
      return "waiting";
    }
    const target = join(notStoredFolder, "files", name);
    await mkdir(dirname(target), { recursive: true, mode: 0o700 });
    await rename(path, target).catch(ignoreMissing);
    const reasons = rejected.map(
      (outcome) => `${JSON.stringify(outcome.name)}: ${outcome.reason}\n`,
    );
    await writeFile(join(notStoredFolder, "reasons.txt"), reasons.join(""), {
      flag: "a",
      mode: 0o600,
    });
    return "notStored";
  }
}
