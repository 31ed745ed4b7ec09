import pg from "pg";
import { singleFlight } from "../async.ts";
import type { Logger } from "../logging/log.ts";
import type { TimerWheel } from "../timer-wheel.ts";
import type { Database } from "./database.ts";

const CHANNEL = "tickscan";
/** The ping interval. Without pings, a listening connection never detects that it is broken. */
const PING_MS = 1000;
/** Some connection poolers drop NOTIFY, so listeners also run at this interval. */
const RECHECK_MS = 5000;

/** A NOTIFY statement for a topic. Inside a transaction, it is delivered at the commit. */
export function notifySql(topic: string): string {
  return `notify ${CHANNEL}, ${pg.escapeLiteral(topic)}`;
}

/**
 * Uses LISTEN/NOTIFY to tell all processes on the database, including CLI commands, that data they
 * keep in memory has changed.
 */
export class Bus {
  readonly #listeners = new Map<string, (() => Promise<void>)[]>();
  #client: pg.PoolClient | undefined;
  #isInterrupted = false;
  #closed = false;

  constructor(
    private readonly db: Database,
    private readonly timers: TimerWheel,
    private readonly log: Logger,
  ) {}

  /**
   * Runs `reload` now, and again whenever `topic` is notified or a notification may have been
   * missed.
   */
  async subscribe(topic: string, reload: () => Promise<void>): Promise<void> {
    const reloadAndLogErrors = async (): Promise<void> => {
      if (this.#closed) return;
      await reload().catch((err: unknown) => this.log.warn({ err, topic }, "Could not reload"));
    };
    const isFirst = this.#listeners.size === 0;
    this.#listeners.set(topic, [...(this.#listeners.get(topic) ?? []), reloadAndLogErrors]);
    if (isFirst) {
      await this.ping();
      this.timers.every(PING_MS, this.ping);
    }
    await reload();
    this.timers.every(RECHECK_MS, reloadAndLogErrors);
  }

  // `singleFlight`: a call made while another is running shares that call's result.
  /** Whether notifications arrive. Connects first if the connection was lost. */
  readonly ping = singleFlight(async (): Promise<boolean> => {
    if (this.#closed) return false;
    try {
      await (this.#client ? this.#client.query(";") : this.#listen());
      return true;
    } catch (err) {
      this.#release();
      if (!this.#isInterrupted && !this.#closed) {
        this.log.warn({ err }, "Lost PostgreSQL's notifications; reconnecting");
      }
      this.#isInterrupted = true;
      return false;
    }
  });

  close(): void {
    this.#closed = true;
    this.#release();
  }

  async #listen(): Promise<void> {
    const client = await this.db.$client.connect();
    this.#client = client;
    if (this.#closed) {
      this.#release();
      return;
    }
    client.on("notification", ({ payload = "" }) => this.#notify(payload));
    await client.query(`listen ${CHANNEL}`);
    if (!this.#isInterrupted) return;
    this.#isInterrupted = false;
    this.log.info("PostgreSQL's notifications arrive again");
    for (const topic of this.#listeners.keys()) this.#notify(topic);
  }

  #notify(topic: string): void {
    for (const listener of this.#listeners.get(topic) ?? []) void listener();
  }

  #release(): void {
    const destroyConnection = true;
    this.#client?.release(destroyConnection);
    this.#client = undefined;
  }
}
