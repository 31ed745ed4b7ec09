import { format } from "node:util";
import { coalesced } from "../../platform/async.ts";
import { notifySql } from "../../platform/database/bus.ts";
import type { Platform } from "../../platform/platform.ts";
import { jobLogs } from "../tables.ts";
import { toStorableText } from "./job.ts";
import { JOBS_CHANGED } from "./job-queue.ts";

type Line = typeof jobLogs.$inferInsert;

/** A command's output has no limit. After this many lines, only the last `LAST_LINES` are kept. */
const MAX_LINES = 10_000;
const LAST_LINES = 100;
const LINES_PER_INSERT = 1000;

/** The log of one attempt. Lines go to the process's log, and in batches to the database. */
export class AttemptLog {
  readonly #unsaved: Line[] = [];
  readonly #lastLines: Line[] = [];
  #count = 0;
  #omitted = 0;
  #closed = false;

  constructor(
    private readonly job: { readonly id: string; readonly attempts: number },
    private readonly platform: Pick<Platform, "db" | "log">,
  ) {}

  /** A user's JavaScript may pass anything, as it would to `console.log`. */
  readonly write = (...parts: unknown[]): void => {
    if (this.#closed) return;
    const [, second] = parts;
    const hasLevel = second === "INFO" || second === "WARN" || second === "ERROR";
    const line = this.#toLine(
      hasLevel || second === undefined ? format(parts[0]) : format(...parts),
      hasLevel ? second : "INFO",
    );
    this.#count++;
    if (this.#count <= MAX_LINES) {
      this.#emit(line);
      return;
    }
    this.#lastLines.push(line);
    if (this.#lastLines.length > LAST_LINES) {
      this.#lastLines.shift();
      this.#omitted++;
    }
  };

  /** Resolves when every line so far is stored, or storing has failed. */
  flush(): Promise<void> {
    if (this.#omitted > 0) {
      this.#emit(this.#toLine(`${this.#omitted} lines are left out here.`, "WARN"));
    }
    this.#omitted = 0;
    for (const line of this.#lastLines.splice(0)) this.#emit(line);
    return this.#save();
  }

  /** Later lines, from a job that has ignored its signal, are dropped. */
  close(): Promise<void> {
    this.#closed = true;
    return this.flush();
  }

  readonly #save = coalesced(async () => {
    const { db, log } = this.platform;
    try {
      while (this.#unsaved.length > 0) {
        await db.insert(jobLogs).values(this.#unsaved.splice(0, LINES_PER_INSERT));
        await db.$client.query(notifySql(JOBS_CHANGED));
      }
    } catch (err) {
      log.warn({ err }, "A job's log lines could not be stored");
    }
  });

  #toLine(message: string, level: Line["level"]): Line {
    return {
      jobId: this.job.id,
      attempt: this.job.attempts,
      time: new Date(),
      level,
      message: toStorableText(message),
    };
  }

  #emit(line: Line): void {
    this.platform.log[line.level === "INFO" ? "info" : "warn"](line.message);
    this.#unsaved.push(line);
    void this.#save();
  }
}
