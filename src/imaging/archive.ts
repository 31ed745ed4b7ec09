import { DicomError } from "../dicom/errors.ts";
import type { Database } from "../platform/database/database.ts";
import { HOUR_MS } from "../platform/dates.ts";
import { PublicError } from "../platform/errors.ts";
import type { Lifetime } from "../platform/lifetime.ts";
import type { Logger } from "../platform/logging/log.ts";
import { Announcer } from "./arrivals.ts";
import { Catalog } from "./catalog/reader.ts";
import { CatalogWriter } from "./catalog/writer.ts";
import { Intake } from "./intake/intake.ts";
import { LIMITS } from "./limits.ts";
import { ImagingPool } from "./processing/pool.ts";
import type { ImagingSettings } from "./settings.ts";
import { DiskReserve } from "./store/disk-reserve.ts";
import { FileStore } from "./store/file-store.ts";
import type { FileMoves } from "./store/move-files.ts";

/** The file store, its index and the worker threads: all that is needed to store files. */
export class Archive {
  readonly catalog: Catalog;
  readonly writer: CatalogWriter;
  readonly intake: Intake;
  /**
   * The threads that describe, hash and write new files. They are separate from `codec`, so that an
   * import does not delay a viewer.
   */
  readonly examiner: ImagingPool;
  /** The threads that read values, decode, render and rewrite. */
  readonly codec: ImagingPool;
  readonly diskReserve: DiskReserve;
  readonly #announcer: Announcer;
  readonly #fileMover = new ImagingPool({ threads: 1, tasksPerThread: 1, timeoutMs: HOUR_MS });

  private constructor(
    readonly store: FileStore,
    readonly db: Database,
    readonly log: Logger,
    { IMAGE_THREADS: threads, IMAGE_ASSUME_CHARSET: assumeCharacterSet, dataDir }: ImagingSettings,
  ) {
    this.examiner = new ImagingPool({
      assumeCharacterSet,
      threads,
      lowPriority: true,
      tasksPerThread: 16,
      timeoutMs: HOUR_MS,
    });
    this.codec = new ImagingPool({
      assumeCharacterSet,
      threads,
      lowPriority: true,
      tasksPerThread: 1,
      timeoutMs: LIMITS.taskMs,
    });
    this.catalog = new Catalog(db);
    this.diskReserve = new DiskReserve(dataDir);
    const move = (moves: FileMoves) =>
      this.#fileMover.run("moveFiles", { ...moves, root: store.root });
    this.#announcer = new Announcer(db);
    this.writer = new CatalogWriter(
      db,
      store,
      move,
      this.#announcer.announce,
      this.diskReserve,
      log,
    );
    this.intake = new Intake(store, this.examiner, this.writer, log);
  }

  static async open(
    settings: ImagingSettings,
    db: Database,
    log: Logger,
    lifetime: Lifetime,
  ): Promise<Archive> {
    const archive = new Archive(await FileStore.open(settings.IMAGE_DIR), db, log, settings);
    lifetime.own(archive.#announcer);
    lifetime.own(archive.examiner);
    lifetime.own(archive.codec);
    lifetime.own(archive.#fileMover);
    await archive.sweep();
    return archive;
  }

  /** Removes the files that remain from interrupted uploads and deletions. */
  async sweep(): Promise<void> {
    await this.writer.withWriteLock((client) => this.writer.cleaner.cleanUp(client));
    await this.diskReserve.refill();
  }
}

/** For `catch`: turns a DICOM error into a user error. I/O errors are rethrown as server errors. */
export function rethrowAsUserError(error: unknown): never {
  if (!(error instanceof DicomError) || error.code === "IO") throw error;
  throw new PublicError("BAD_USER_INPUT", error.message, { dicomCode: error.code });
}
