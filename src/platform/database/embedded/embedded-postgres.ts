import { type ChildProcess, spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import type pg from "pg";
import { describeError, SetupError } from "../../errors.ts";
import type { Logger } from "../../logging/log.ts";
import { packagePath } from "../../package.ts";
import { Cluster } from "./cluster.ts";
import { stopIfUnused, takeLease } from "./lease.ts";

/** Replaying the write-ahead log after a crash can take a long time. */
const START_TIMEOUT_MS = 120_000;
/** A launch also fails while a killed server's children are still exiting, so a few are tried. */
const MAX_LAUNCHES = 8;
const RELAUNCH_PAUSE_MS = 500;
const START_POLL_MS = 20;

/**
 * One process's use of the embedded PostgreSQL. The first process starts the server, and the last
 * one stops it. If the last one is killed, its watchdog process stops the server.
 */
export class EmbeddedPostgres {
  /** A connection whose lock tells other processes that this one uses the server. */
  #lease: pg.Client | undefined;
  #restarting: Promise<void> | undefined;
  #closed = false;

  private constructor(
    private readonly cluster: Cluster,
    private readonly watchdog: ChildProcess,
    private readonly log: Logger,
  ) {}

  static async open(dataDir: string, log: Logger): Promise<EmbeddedPostgres> {
    const cluster = new Cluster(dataDir);
    await cluster.prepare();
    const script = packagePath("dist/platform/database/embedded/watchdog.js");
    const watchdog = spawn(process.execPath, [script, dataDir], {
      stdio: ["pipe", "ignore", "ignore"],
      detached: true,
      env: {},
    });
    const postgres = new EmbeddedPostgres(cluster, watchdog, log);
    try {
      await postgres.#startOrConnect();
      return postgres;
    } catch (error) {
      await postgres.close();
      if (error instanceof SetupError) throw error;
      throw new SetupError(
        `Cannot start embedded PostgreSQL (${describeError(error)}). Set DATABASE_URL.`,
      );
    }
  }

  get address(): pg.ClientConfig {
    return this.cluster.address;
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#restarting;
    await this.#lease?.end();
    await stopIfUnused(this.cluster);
    this.cluster.close();
    this.watchdog.kill();
  }

  async #startOrConnect(): Promise<void> {
    const deadline = performance.now() + START_TIMEOUT_MS;
    let server: ChildProcess | undefined;
    let launches = 0;
    this.#lease = await takeLease(this.cluster);
    while (!this.#lease) {
      if (performance.now() > deadline) throw this.cluster.failure("start in time");
      const launching =
        server !== undefined && server.exitCode === null && server.signalCode === null;
      if (!launching && this.cluster.runningPid() === undefined) {
        if (launches === MAX_LAUNCHES) throw this.cluster.failure("start");
        launches++;
        if (launches > 1) await sleep(RELAUNCH_PAUSE_MS);
        server = await this.cluster.launch();
        server.on("error", (err) => this.log.error({ err }, "Could not launch PostgreSQL")).unref();
      }
      await sleep(START_POLL_MS);
      this.#lease = await takeLease(this.cluster);
    }
    this.#lease.once("end", () => {
      this.#restarting = this.#restart();
    });
  }

  async #restart(): Promise<void> {
    while (!this.#closed) {
      this.log.warn("Embedded PostgreSQL went away; starting it again");
      try {
        return await this.#startOrConnect();
      } catch (err) {
        this.log.error({ err }, "Embedded PostgreSQL did not start");
        await sleep(RELAUNCH_PAUSE_MS);
      }
    }
  }
}
