import pg from "pg";
import type { Logger } from "../logging/log.ts";
import type { TimerWheel } from "../timer-wheel.ts";
import type { Database } from "./database.ts";

const CHANNEL = "tickscan";
const RECONNECT_MS = 1000;
/** Some poolers swallow NOTIFY, and a link can die in silence; so listeners also run this often. */
const RECHECK_MS = 5000;

/** A statement that announces a topic, at once or when its transaction commits. */
export function announceSql(topic: string): string {
  return `notify ${CHANNEL}, ${pg.escapeLiteral(topic)}`;
}

/** Tells every process on the database, commands included, that something they keep in memory changed. */
export class Bus {
  readonly #listeners = new Map<string, (() => Promise<void>)[]>();
  #client: pg.PoolClient | undefined;
  #closed = false;

  constructor(
    private readonly db: Database,
    private readonly timers: TimerWheel,
    private readonly log: Logger,
  ) {}

  /** Runs `reload` now, and again whenever `topic` is announced or an announcement may have been missed. */
  async follow(topic: string, reload: () => Promise<void>): Promise<void> {
    const reloadQuietly = async (): Promise<void> => {
      if (this.#closed) return;
      await reload().catch((err: unknown) => this.log.warn({ err, topic }, "Could not reload"));
    };
    const isFirst = this.#listeners.size === 0;
    this.#listeners.set(topic, [...(this.#listeners.get(topic) ?? []), reloadQuietly]);
    if (isFirst) await this.#listen();
    await reload();
    this.timers.every(RECHECK_MS, reloadQuietly);
  }

  close(): void {
    this.#closed = true;
    this.#release();
  }

  async #listen(): Promise<void> {
    if (this.#closed) return;
    try {
      const client = await this.db.$client.connect();
      this.#client = client;
      if (this.#closed) return this.#release();
      client.on("notification", ({ payload = "" }) => {
        for (const listener of this.#listeners.get(payload) ?? []) void listener();
      });
      await client.query(`listen ${CHANNEL}`);
      client.once("error", () => this.#retry());
    } catch {
      this.#retry();
    }
  }

  #retry(): void {
    this.#release();
    this.timers.after(RECONNECT_MS, () => this.#listen());
  }

  #release(): void {
    this.#client?.release(true);
    this.#client = undefined;
  }
}
