import pg from "pg";
import { isTooManyConnections, markAsDatabaseError } from "../database-failures.ts";
import { PublicError } from "../errors.ts";
import type { Logger } from "../logging/log.ts";
import { BACKEND_ID_SQL, Connection } from "./connection.ts";
import { sessionSetupSql } from "./session.ts";
import { SilenceMonitor } from "./silence-monitor.ts";

export interface PoolLimits {
  readonly size: number;
  /** How many callers may wait for a connection. */
  readonly queue: number;
  /** 0 for none. */
  readonly statementTimeoutMs: number;
}

type ConnectCallback = (
  error: Error | undefined,
  client: pg.PoolClient | undefined,
  done: (error?: Error) => void,
) => void;

/** Imports, refreshes and backups run in transactions, and may wait for each other. */
export const TRANSACTION_STATEMENT_TIMEOUT_MS = 3_600_000;
const CONNECT_TIMEOUT_MS = 10_000;
const WARNING_INTERVAL_MS = 10_000;

/**
 * A connection pool with bounded waits. When its queue is full, a new caller is refused at once, so
 * that the others do not time out. It closes connections that stop responding.
 */
export class BoundedPool extends pg.Pool {
  /** How many callers were refused because the pool or the database was full. */
  refused = 0;
  readonly #monitor: SilenceMonitor;
  #warnedAt = Number.NEGATIVE_INFINITY;

  constructor(
    address: pg.ClientConfig,
    readonly limits: PoolLimits,
    private readonly logger?: Logger,
  ) {
    super({
      ...address,
      Client: Connection,
      max: limits.size,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      keepAlive: true,
      application_name: "tickscan",
      onConnect: (client) => this.#setUp(asConnection(client)),
    });
    this.#monitor = new SilenceMonitor({
      createConnection: () => new Connection({ ...address, application_name: "tickscan probe" }),
      maxSilenceMs: (connection) => {
        const isOutsideTransaction = connection.getTransactionStatus() === "I";
        return (
          (isOutsideTransaction && limits.statementTimeoutMs) || TRANSACTION_STATEMENT_TIMEOUT_MS
        );
      },
      onClosed: (connections) =>
        logger?.error(
          { connections },
          "PostgreSQL stopped answering; the silent connections were closed",
        ),
    });
    this.on("acquire", (client) => {
      asConnection(client).isIdle = false;
    });
    this.on("release", (_, client) => {
      asConnection(client).isIdle = true;
    });
  }

  get busyCount(): number {
    return this.totalCount - this.idleCount;
  }

  /** Whether a connection has stopped responding, and is about to be closed. */
  get hasSilentConnections(): boolean {
    return this.#monitor.hasFailedProbes;
  }

  // `query` goes through here too, with a callback.
  override connect(): Promise<pg.PoolClient>;
  override connect(callback: ConnectCallback): void;
  override connect(callback?: ConnectCallback): Promise<pg.PoolClient> | undefined {
    const connecting = this.#connect();
    if (!callback) return connecting;
    connecting.then(
      (client) => {
        // pg's `query` would close the connection after any error, even a violated constraint.
        const { release } = client;
        client.release = (error) => {
          if (error) {
            void releaseAfterError(error, client, release);
          } else {
            release();
          }
        };
        callback(undefined, client, client.release);
      },
      (error: Error) => callback(error, undefined, () => {}),
    );
    return undefined;
  }

  override async end(): Promise<void> {
    await super.end();
    this.#monitor.close();
  }

  async #connect(): Promise<pg.PoolClient> {
    if (this.busyCount + this.waitingCount >= this.limits.size + this.limits.queue) {
      throw this.#overloaded();
    }
    return super.connect().catch((error: Error) => {
      if (!isTooManyConnections(error)) throw markAsDatabaseError(error);
      this.#warnOfTooManyConnections(error);
      throw this.#overloaded();
    });
  }

  async #setUp(connection: Connection): Promise<void> {
    this.#monitor.watch(connection);
    const [, backend] = await connection.query(
      `${sessionSetupSql(this.limits.statementTimeoutMs)};
       select ${BACKEND_ID_SQL} as id from pg_stat_get_activity(pg_backend_pid())`,
    );
    connection.backendId = backend.rows[0]?.id;
  }

  #overloaded(): PublicError {
    this.refused++;
    return new PublicError("OVERLOADED", "The server is overloaded. Try again shortly.", {
      retryAfterSeconds: 1,
    });
  }

  #warnOfTooManyConnections(err: Error): void {
    if (performance.now() - this.#warnedAt < WARNING_INTERVAL_MS) return;
    this.#warnedAt = performance.now();
    this.logger?.warn(
      { err },
      "PostgreSQL has too many connections. Raise max_connections, or lower DB_POOL_SIZE.",
    );
  }
}

/** Releases a client after `error`. It is rolled back if possible, and closed otherwise. */
export async function releaseAfterError(
  error: unknown,
  client: pg.PoolClient,
  release = client.release,
): Promise<void> {
  const isReusable = await asConnection(client).recoverFrom(error);
  release(!isReusable);
}

/** pg's types do not follow the `Client` option. */
function asConnection(client: pg.ClientBase): Connection {
  if (client instanceof Connection) return client;
  throw new TypeError("The client does not come from a BoundedPool");
}
