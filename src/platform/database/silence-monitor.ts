import { withTimeout } from "../async.ts";
import { isPostgresError, isStatementError, SILENT_CONNECTION } from "../database-failures.ts";
import { BACKEND_ID_SQL, type Connection } from "./connection.ts";

// Time is counted in ticks, not read from a clock, so that a pause of this process does not make
// connections look dead.
const TICK_MS = 1000;
/** After this many seconds without a byte, PostgreSQL is asked about the connection. */
const FIRST_PROBE_SECONDS = 3;
/** If a probe finds the statement running, the next probe comes after this many seconds. */
const NEXT_PROBE_SECONDS = 10;
const PROBE_TIMEOUT_MS = 5000;
/**
 * One failed probe is not enough, because the response may still be in transit when PostgreSQL
 * already shows an idle session.
 */
const FAILED_PROBES_TO_CLOSE = 2;
/** Sending a large statement shows no progress, so it gets extra time, based on this speed. */
const SLOW_LINK_BYTES_PER_SECOND = 200_000;

/** A period in which a waiting connection has transferred no data. */
interface Silence {
  readonly bytesTransferred: number;
  seconds: number;
  probeAtSeconds: number;
  failedProbes: number;
}

/**
 * The ids of the active backends (PostgreSQL's processes), or why the probe failed. "refused" means
 * that the server is alive but did not serve the probe.
 */
type ProbeResult = ReadonlySet<string> | "refused" | "unreachable";

export interface SilenceMonitorOptions {
  /** Makes a connection outside the pool, since every one inside may be dead. */
  createConnection(): Connection;
  /** How long this connection may be silent while PostgreSQL refuses the probes. */
  maxSilenceMs(connection: Connection): number;
  onClosed(count: number): void;
}

/**
 * Closes connections that broke without an error, as in a failover. A fixed timeout would also end
 * long statements, so a probe (a new connection) asks PostgreSQL whether each silent connection's
 * statement is still running.
 */
export class SilenceMonitor {
  readonly #connections = new Map<Connection, Silence | undefined>();
  /**
   * Maps the backend id of each closed connection to its closing time (`performance.now()`). These
   * backends may still hold locks.
   */
  readonly #abandoned = new Map<string, number>();
  readonly #timer = setInterval(() => this.#tick(), TICK_MS).unref();
  #isProbing = false;

  constructor(private readonly options: SilenceMonitorOptions) {}

  /** Whether a connection has failed a probe, and is about to be closed. */
  get hasFailedProbes(): boolean {
    return [...this.#connections.values()].some((silence) => silence && silence.failedProbes > 0);
  }

  watch(connection: Connection): void {
    this.#connections.set(connection, undefined);
    connection.once("end", () => this.#connections.delete(connection));
  }

  close(): void {
    clearInterval(this.#timer);
  }

  #tick(): void {
    const due = new Map<Connection, Silence>();
    for (const connection of this.#connections.keys()) {
      const silence = this.#measure(connection);
      this.#connections.set(connection, silence);
      if (silence && silence.seconds >= silence.probeAtSeconds) due.set(connection, silence);
    }
    if (this.#isProbing || (due.size === 0 && this.#abandoned.size === 0)) return;
    this.#isProbing = true;
    void this.#probe().then((result) => {
      this.#isProbing = false;
      this.#applyProbeResult(due, result);
    });
  }

  #measure(connection: Connection): Silence | undefined {
    if (!connection.isWaiting) return undefined;
    const silence = this.#continuingSilence(connection);
    if (silence) {
      silence.seconds++;
      return silence;
    }
    const sendingSeconds = Math.floor(
      connection.connection.stream.writableLength / SLOW_LINK_BYTES_PER_SECOND,
    );
    return {
      bytesTransferred: connection.bytesTransferred,
      seconds: 0,
      probeAtSeconds: FIRST_PROBE_SECONDS + sendingSeconds,
      failedProbes: 0,
    };
  }

  #continuingSilence(connection: Connection): Silence | undefined {
    const silence = this.#connections.get(connection);
    return silence?.bytesTransferred === connection.bytesTransferred ? silence : undefined;
  }

  /** Never rejects. It also ends the abandoned backends. */
  async #probe(): Promise<ProbeResult> {
    const probe = this.options.createConnection();
    const others = [...this.#connections.keys()];
    const received = (): number =>
      others.reduce((sum, { bytesReceived }) => sum + bytesReceived, 0);
    const receivedBefore = received();
    try {
      return await withTimeout(PROBE_TIMEOUT_MS, this.#queryActiveBackends(probe));
    } catch (error) {
      probe.destroy(new Error(SILENT_CONNECTION));
      // A full pooler makes new connections wait, while existing ones still work.
      const othersReceivedData = received() > receivedBefore;
      return isPostgresError(error) || othersReceivedData ? "refused" : "unreachable";
    } finally {
      void probe.end();
    }
  }

  async #queryActiveBackends(probe: Connection): Promise<ReadonlySet<string>> {
    await probe.connect();
    await this.#terminateAbandoned(probe);
    const { rows } = await probe.query(
      `select ${BACKEND_ID_SQL} as id from pg_stat_activity where wait_event_type is distinct from 'Client'`,
    );
    return new Set(rows.map(({ id }: { id: string }) => id));
  }

  async #terminateAbandoned(probe: Connection): Promise<void> {
    for (const [backendId, closedAt] of this.#abandoned) {
      try {
        // A pooler may have given the backend to someone else, who then sent a newer statement.
        await probe.query(
          `select pg_terminate_backend(pid) from pg_stat_activity
           where ${BACKEND_ID_SQL} = $1 and usename = session_user
             and coalesce(query_start, backend_start) < now() - make_interval(secs => $2)`,
          [backendId, (performance.now() - closedAt) / 1000],
        );
      } catch (error) {
        // A database provider may forbid this. The session then ends by its TCP keepalives.
        if (!isStatementError(error)) throw error;
      }
      this.#abandoned.delete(backendId);
    }
  }

  #applyProbeResult(probed: ReadonlyMap<Connection, Silence>, result: ProbeResult): void {
    const dead: Connection[] = [];
    for (const [connection, silence] of probed) {
      if (this.#continuingSilence(connection) !== silence) continue;
      if (this.#mayBeWorking(connection, silence, result)) {
        silence.failedProbes = 0;
        silence.probeAtSeconds =
          silence.seconds + (result === "refused" ? FIRST_PROBE_SECONDS : NEXT_PROBE_SECONDS);
      } else {
        silence.failedProbes++;
        if (silence.failedProbes >= FAILED_PROBES_TO_CLOSE) dead.push(connection);
      }
    }
    if (dead.length === 0) return;
    // The idle connections are probably broken too, and each would delay its next user.
    const idle = [...this.#connections.keys()].filter(({ isIdle }) => isIdle);
    for (const connection of [...dead, ...idle]) this.#abandon(connection);
    this.options.onClosed(dead.length);
  }

  #mayBeWorking(connection: Connection, silence: Silence, result: ProbeResult): boolean {
    if (result === "unreachable") return false;
    if (result === "refused") {
      return silence.seconds * TICK_MS < this.options.maxSilenceMs(connection);
    }
    return connection.backendId !== undefined && result.has(connection.backendId);
  }

  #abandon(connection: Connection): void {
    this.#connections.delete(connection);
    if (connection.backendId) this.#abandoned.set(connection.backendId, performance.now());
    connection.destroy(new Error(SILENT_CONNECTION));
  }
}
