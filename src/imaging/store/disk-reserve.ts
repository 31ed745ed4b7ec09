import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { appendFile, stat, statfs, truncate } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { asDiskFull } from "../../platform/errors.ts";

const RESERVE_BYTES = 8 * 2 ** 20;
const STEP_BYTES = 2 ** 19;

/**
 * A filler file that reserves disk space for the embedded database. By default the database shares
 * a disk with the images, and it needs a little space to record a deletion when that disk is full.
 */
export class DiskReserve {
  readonly #path: string;

  constructor(private readonly dataDir: string) {
    this.#path = join(dataDir, "reserve");
  }

  /** Runs `work`. Each time that it finds the disk full, some space is freed and it runs again. */
  async retryWhenFull<Result>(work: () => Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (error) {
      const size = asDiskFull(error) ? await this.#size() : 0;
      if (size === 0) throw error;
      await truncate(this.#path, Math.max(0, size - STEP_BYTES));
      return this.retryWhenFull(work);
    }
  }

  /** Reserves the space again when enough of the disk is free. A failure here is ignored. */
  async refill(): Promise<void> {
    if (!existsSync(join(this.dataDir, "postgres"))) return;
    try {
      const lacking = RESERVE_BYTES - (await this.#size());
      const { bavail, bsize } = await statfs(this.dataDir);
      if (lacking <= 0 || bavail * bsize < 2 * RESERVE_BYTES) return;
      // Random, because some file systems store zeros without using space.
      await appendFile(this.#path, await promisify(randomBytes)(lacking), { mode: 0o600 });
    } catch {
      // The hourly cleanup tries again.
    }
  }

  async #size(): Promise<number> {
    return (await stat(this.#path).catch(() => undefined))?.size ?? 0;
  }
}
