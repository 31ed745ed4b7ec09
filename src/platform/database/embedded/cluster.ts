import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync, readFileSync, rmSync, statfsSync } from "node:fs";
import { chmod, chown, lchown, mkdir, readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type pg from "pg";
import { createOnce } from "../../create-once.ts";
import { describeError, SetupError, systemCode } from "../../errors.ts";
import { processExists } from "../../processes.ts";
import { installBinaries } from "./binaries.ts";

/** A cluster's files open only with the major version that made them. */
const MAJOR_VERSION = "18";
const PORT = 5432;
const SOCKET_NAME = `.s.PGSQL.${PORT}`;
/**
 * PostgreSQL refuses to run as root. No account has this uid, so no other user's process can access
 * the server.
 */
const SERVER_UID = 65_530;
/** initdb requires a uid that has a user name, so only initdb runs as `nobody`. */
const INITDB_UID = 65_534;
const SHUTDOWN_TIMEOUT_MS = 60_000;
/**
 * A child process inherits the cluster's folder as this descriptor, after stdin, stdout and stderr.
 */
const CHILD_FOLDER_DESCRIPTOR = 3;
const SHUTDOWN_POLL_MS = 10;
const SERVER_SETTINGS = [
  "listen_addresses=",
  "max_connections=200",
  "shared_buffers=256MB",
  "work_mem=16MB",
  "max_wal_size=2GB",
  "random_page_cost=1.5",
  // When the OS has the page cached, a direct read is faster than using an I/O worker.
  "io_method=sync",
  "log_checkpoints=off",
  // Statements and the details of errors can contain users' values.
  "log_min_error_statement=panic",
  "log_error_verbosity=terse",
];

/**
 * The files and processes of the embedded PostgreSQL. "Cluster" is PostgreSQL's term for one data
 * folder and its server. It has no TCP port: its socket is in the cluster's folder, which only the
 * owner can enter. On Linux the folder is reached through an open descriptor, which works below a
 * folder like /root and whatever the length of the path.
 */
export class Cluster {
  readonly folder: string;
  readonly #logFile: string;
  readonly #asRoot = process.getuid?.() === 0;
  #descriptor: number | undefined;

  constructor(private readonly dataDir: string) {
    this.folder = join(dataDir, "postgres");
    this.#logFile = join(dataDir, "postgres.log");
  }

  get address(): pg.ClientConfig {
    this.#descriptor ??= openSync(this.folder, "r");
    const host = this.#pathThrough(this.#descriptor, this.folder);
    return { host, port: PORT, user: "tickscan", database: "postgres", ssl: false };
  }

  /** Creates the cluster unless it exists. */
  async prepare(): Promise<void> {
    if (this.#asRoot && process.platform !== "linux") {
      throw new SetupError(
        "Embedded PostgreSQL runs under root only on Linux. Run as an ordinary user.",
      );
    }
    try {
      await mkdir(this.dataDir, { recursive: true, mode: 0o700 });
      if (!existsSync(this.folder)) {
        await createOnce(this.folder, (temporaryFolder) => this.#initialise(temporaryFolder));
      }
      const version = readFileSync(join(this.folder, "PG_VERSION"), "utf8").trim();
      if (version !== MAJOR_VERSION) {
        throw new Error(`it holds PostgreSQL ${version}, not ${MAJOR_VERSION}`);
      }
    } catch (error) {
      if (error instanceof SetupError) throw error;
      throw new SetupError(
        `Cannot use the data directory ${this.dataDir} (${describeError(error)}). Choose another with --data-dir.`,
      );
    }
  }

  /**
   * Starts a server that can outlive this process. If several start at once, PostgreSQL's lock file
   * lets only one run.
   */
  async launch(): Promise<ChildProcess> {
    const bin = await installBinaries(this.dataDir, this.#asRoot);
    this.#removeStaleLocks();
    let uid: number | undefined;
    if (this.#asRoot) {
      // A cluster that an ordinary user owns keeps its owner. One that root owns is given to
      // `SERVER_UID`.
      if ((await stat(this.folder)).uid === 0) await chownRecursive(this.folder, SERVER_UID);
      uid = (await stat(this.folder)).uid;
    }
    await chmod(this.folder, 0o700);
    return this.#spawn(join(bin, "postgres"), this.folder, uid, (folder) => [
      ...["-D", folder, "-k", folder, "-p", String(PORT)],
      ...SERVER_SETTINGS.flatMap((setting) => ["-c", setting]),
    ]);
  }

  /** The server's process id, if it is running. */
  runningPid(): number | undefined {
    const pid = this.#recordedPid();
    return pid !== undefined && isPostgres(pid) ? pid : undefined;
  }

  /** A fast shutdown: open transactions roll back, and a checkpoint is written. */
  async stop(): Promise<void> {
    const pid = this.runningPid();
    if (pid === undefined) return;
    process.kill(pid, "SIGINT");
    const deadline = Date.now() + SHUTDOWN_TIMEOUT_MS;
    while (this.runningPid() === pid && Date.now() < deadline) await sleep(SHUTDOWN_POLL_MS);
  }

  /** Builds an error for a failed `action`, with the cause from the server's log. */
  failure(action: string): SetupError {
    const lastLines = readFileSync(this.#logFile, "utf8").trim().split("\n").slice(-5);
    // On a full disk, the log may have had no room for the cause.
    if (
      statfsSync(this.dataDir).bavail === 0 ||
      /No space left|Disk quota/.test(lastLines.join())
    ) {
      // A file that only holds disk space for an emergency. See `DiskReserve`.
      const reserve = join(this.dataDir, "reserve");
      const hint = existsSync(reserve) ? ` Removing ${reserve} is safe, and may be enough.` : "";
      return new SetupError(
        `Embedded PostgreSQL could not ${action}. The disk is full. Free some space in ${this.dataDir}.${hint}`,
      );
    }
    const lastLine = lastLines.at(-1);
    return new SetupError(
      `Embedded PostgreSQL could not ${action} (${lastLine}). See ${this.#logFile}, or set DATABASE_URL.`,
    );
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  async #initialise(temporaryFolder: string): Promise<void> {
    const bin = await installBinaries(this.dataDir, this.#asRoot);
    const uid = this.#asRoot ? INITDB_UID : undefined;
    if (uid !== undefined) await chown(temporaryFolder, uid, uid);
    const initdb = this.#spawn(join(bin, "initdb"), temporaryFolder, uid, (folder) => [
      ...["-D", folder, "-U", "tickscan", "--encoding=UTF8", "--no-locale"],
      ...["--auth-local=trust", "--auth-host=reject", "--no-instructions"],
    ]);
    const [exitCode] = await once(initdb, "exit");
    if (exitCode !== 0) throw this.failure("create its files");
    if (this.#asRoot) await chownRecursive(temporaryFolder, SERVER_UID);
  }

  #spawn(
    program: string,
    folder: string,
    uid: number | undefined,
    args: (folder: string) => string[],
  ): ChildProcess {
    const log = openSync(this.#logFile, "a", 0o600);
    const folderDescriptor = openSync(folder, "r");
    try {
      return spawn(program, args(this.#pathThrough(CHILD_FOLDER_DESCRIPTOR, folder)), {
        stdio: ["ignore", log, log, folderDescriptor],
        // A separate process group, so that Ctrl-C does not stop PostgreSQL before requests finish.
        detached: true,
        cwd: "/",
        env: { LC_ALL: "C", TZ: "UTC" },
        uid,
        gid: uid,
      });
    } finally {
      closeSync(log);
      closeSync(folderDescriptor);
    }
  }

  #pathThrough(descriptor: number, folder: string): string {
    return process.platform === "linux" ? `/proc/self/fd/${descriptor}` : folder;
  }

  #recordedPid(): number | undefined {
    try {
      const pid = Number.parseInt(readFileSync(join(this.folder, "postmaster.pid"), "utf8"), 10);
      return pid > 0 ? pid : undefined;
    } catch (error) {
      if (systemCode(error) === "ENOENT") return undefined;
      throw error;
    }
  }

  /**
   * PostgreSQL removes a dead server's lock files itself, but it mistakes a zombie process or a
   * reused pid for a running server.
   */
  #removeStaleLocks(): void {
    const pid = this.#recordedPid();
    if (pid === undefined || !processExists(pid) || isPostgres(pid)) return;
    for (const lock of ["postmaster.pid", `${SOCKET_NAME}.lock`]) {
      rmSync(join(this.folder, lock), { force: true });
    }
  }
}

/** Whether the process is a live PostgreSQL. The states Z and X mean that it has ended. */
function isPostgres(pid: number): boolean {
  if (process.platform !== "linux") return processExists(pid);
  try {
    return /^\d+ \(postgres\) [^ZX]/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

async function chownRecursive(folder: string, uid: number): Promise<void> {
  const entries = await readdir(folder, { recursive: true });
  await Promise.all(entries.map((entry) => lchown(join(folder, entry), uid, uid)));
  // The folder's owner changes last, so that an interrupted run is repeated at the next start.
  await chown(folder, uid, uid);
}
