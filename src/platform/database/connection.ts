import { Socket } from "node:net";
import { Stream, Writable } from "node:stream";
import pg from "pg";
import { isReadOnlyServer, isStatementError, markAsDatabaseError } from "../database-failures.ts";

/** How long a closing connection waits for PostgreSQL to close its side. */
const CLOSE_TIMEOUT_MS = 2000;

/**
 * Uniquely identifies a backend, which is the PostgreSQL process of one connection. The pid is not
 * enough, because another backend may have the same pid after a failover.
 */
export const BACKEND_ID_SQL = "pid || '/' || (extract(epoch from backend_start) * 1000)::bigint";

/**
 * pg's client, which also knows whether it is waiting for PostgreSQL and whether it can be used
 * again.
 */
export class Connection extends pg.Client {
  /** Set by pg. False from when a statement is sent until its response is complete. */
  declare readonly readyForQuery: boolean | undefined;
  /** Its `BACKEND_ID_SQL`, once the session is set up. */
  backendId: string | undefined;
  /** Whether it is idle in the pool. */
  isIdle = false;
  /** Set if the latest statement is a COPY. */
  #copy: Stream | undefined;

  constructor(config?: string | pg.ClientConfig) {
    super(config);
    // A failure also reaches the running statement. Without a listener, the event would end the
    // process.
    this.on("error", markAsDatabaseError);
  }

  get bytesReceived(): number {
    const { stream } = this.connection;
    return stream instanceof Socket ? stream.bytesRead : 0;
  }

  /** Grows whenever data moves in either direction. */
  get bytesTransferred(): number {
    const { stream } = this.connection;
    return stream instanceof Socket ? stream.bytesRead + stream.bytesWritten : 0;
  }

  /**
   * Whether we are waiting for PostgreSQL. During a COPY, PostgreSQL may instead be waiting for us
   * to write or read rows.
   */
  get isWaiting(): boolean {
    if (this.readyForQuery !== false || this.connection.stream.readableLength > 0) return false;
    const copy = this.#copy;
    const isProducingRows = copy instanceof Writable && copy.writable && copy.writableLength === 0;
    return !isProducingRows;
  }

  // biome-ignore lint/suspicious/noExplicitAny: covers all of pg's overloads
  override query(statement: any, ...rest: any[]): any {
    this.#copy = statement instanceof Stream ? statement : undefined;
    return super.query(statement, rest[0], rest[1]);
  }

  override end(): Promise<void>;
  override end(callback: (error: Error) => void): void;
  override end(callback?: (error: Error) => void): Promise<void> | void {
    const timer = setTimeout(() => this.connection.stream.destroy(), CLOSE_TIMEOUT_MS).unref();
    this.once("end", () => clearTimeout(timer));
    return callback ? super.end(callback) : super.end();
  }

  /** Fails its statement with `error`, without waiting for PostgreSQL. */
  destroy(error: Error): void {
    this.connection.stream.destroy(error);
  }

  /**
   * Rolls back whatever `error` interrupted. Returns false if the connection must be closed
   * instead.
   */
  async recoverFrom(error: unknown): Promise<boolean> {
    const isAnswered = this.readyForQuery || isStatementError(error);
    if (this.#copy || !isAnswered || isReadOnlyServer(error)) return false;
    try {
      // An error arrives before the transaction's status does. An empty statement waits for that.
      if (!this.readyForQuery) await this.query(";");
      // The status "I" means idle: no transaction is open.
      const isInTransaction = this.getTransactionStatus() !== "I";
      if (isInTransaction) await this.query("rollback");
      return true;
    } catch {
      return false;
    }
  }
}
