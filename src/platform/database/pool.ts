import pg from "pg";
import { PublicError } from "../errors.ts";
import { markAsDatabaseError } from "./failures.ts";

export interface PoolLimits {
  readonly size: number;
  readonly queue: number;
  readonly statementTimeoutMs: number;
}

type ConnectCallback = (
  error: Error | undefined,
  client: pg.PoolClient | undefined,
  done: (release?: unknown) => void,
) => void;

const CONNECT_TIMEOUT_MS = 10_000;

/** A pool whose queue has an end: past it a caller is refused at once, rather than everyone timing out. */
export class BoundedPool extends pg.Pool {
  refused = 0;

  constructor(
    address: pg.ClientConfig,
    readonly limits: PoolLimits,
  ) {
    super({
      ...address,
      max: limits.size,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      keepAlive: true,
      application_name: "tickscan",
      // Days are read as text. Compiling a plan takes longer than any of our statements runs.
      onConnect: (client) => {
        // A checked-out client's failure reaches its query; unheard, the event would also end the process.
        client.on("error", markAsDatabaseError);
        return client.query(
          `set datestyle = iso; set jit = off; set statement_timeout = ${limits.statementTimeoutMs}`,
        );
      },
    });
  }

  get busyCount(): number {
    return this.totalCount - this.idleCount;
  }

  // `query` goes through here too, with a callback.
  override connect(): Promise<pg.PoolClient>;
  override connect(callback: ConnectCallback): void;
  override connect(callback?: ConnectCallback): Promise<pg.PoolClient> | undefined {
    const connecting = this.#connect();
    if (!callback) return connecting;
    connecting.then(
      (client) => callback(undefined, client, client.release as never),
      (error: Error) => callback(error, undefined, () => {}),
    );
    return undefined;
  }

  async #connect(): Promise<pg.PoolClient> {
    if (this.busyCount + this.waitingCount >= this.limits.size + this.limits.queue) {
      this.refused++;
      throw new PublicError("OVERLOADED", "The server is overloaded. Try again shortly.", {
        retryAfterSeconds: 1,
      });
    }
    return super.connect().catch((error: Error) => Promise.reject(markAsDatabaseError(error)));
  }
}
