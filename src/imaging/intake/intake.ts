import { DicomError } from "../../dicom/errors.ts";
import { collect, mapConcurrently } from "../../platform/concurrency.ts";
import { asDiskFull, PublicError } from "../../platform/errors.ts";
import type { Logger } from "../../platform/logging/log.ts";
import type { Actor } from "../audit.ts";
import type { CatalogWriter, CommitResult, Submission } from "../catalog/writer.ts";
import type { Examined, NewFile } from "../processing/examine.ts";
import type { ImagingPool } from "../processing/pool.ts";
import { removeIfExists } from "../store/durable.ts";
import type { FileStore } from "../store/file-store.ts";
import type { Address } from "../urls.ts";
import { BufferPool } from "./buffers.ts";
import { receive } from "./receive.ts";
import type { Source } from "./sources.ts";

/** Enough to share commits and to keep the threads busy, and few enough to hold little memory. */
const FILES_IN_FLIGHT = 32;

export interface StoreOptions {
  readonly actor: Actor;
  /** Lets a file replace a stored one that has the same UID and different bytes. */
  readonly replace?: boolean;
  /** Refuses the files of any other study. */
  readonly studyUid?: string;
  /** Treats an image without pixels as a file that is still being written. */
  readonly requirePixels?: boolean;
  /** For the audit log: the instance that the new file is a changed copy of. */
  readonly source?: Submission["source"];
}

/** The result of trying to store one file. */
export interface Outcome {
  readonly name: string;
  /** SKIPPED is for a file that is not DICOM, or is too small to be. */
  readonly status: CommitResult["status"] | "SKIPPED" | "FAILED";
  readonly reason?: string;
  /** Set when trying again may help: the file is truncated, or the server had an error. */
  readonly retryReason?: "INCOMPLETE" | "UNAVAILABLE" | "DISK_FULL";
  readonly warnings: readonly string[];
  readonly address?: Required<Address>;
  readonly sopClassUid?: string;
}

export const isInArchive = ({ status }: Pick<Outcome, "status">): boolean =>
  status === "STORED" || status === "REPLACED" || status === "DUPLICATE";

/** Receives, examines (parses and hashes) and stores files. All new instances pass here. */
export class Intake {
  readonly #buffers = new BufferPool();

  constructor(
    private readonly files: FileStore,
    private readonly threads: ImagingPool,
    private readonly writer: CatalogWriter,
    private readonly log: Logger,
  ) {}

  /**
   * Yields an outcome for each source, in order, once it is final. One bad file does not stop the
   * rest.
   */
  store(sources: AsyncIterable<Source>, options: StoreOptions): AsyncGenerator<Outcome> {
    let allExaminedSoFar: Promise<unknown> = Promise.resolve();
    return mapConcurrently(this.#receiveAll(sources, options), FILES_IN_FLIGHT, (received) => {
      const { name, examining } = received;
      // Files are submitted in the order of arrival. If two have the same UID, the first is kept.
      allExaminedSoFar = Promise.allSettled([allExaminedSoFar, examining]).then(() => {});
      const examinedInOrder = allExaminedSoFar.then(() => examining);
      return this.#finish(name, examinedInOrder, options);
    });
  }

  /** Stores the file that `write` creates. Errors from `write` are passed to the caller. */
  storeGenerated(write: (path: string) => Promise<void>, options: StoreOptions): Promise<Outcome> {
    return this.files.staging.withPath(async (path) => {
      await write(path);
      return this.#finish("", this.#examine({ path }), options);
    });
  }

  /** Writes every file before it indexes any, so that a full disk leaves none of them behind. */
  async storeAllGenerated(
    writers: readonly ((path: string) => Promise<void>)[],
    actor: Actor,
  ): Promise<(Examined & CommitResult)[]> {
    const files = writers.map((write) => ({ write, path: this.files.staging.newPath() }));
    try {
      const staged = mapConcurrently(files, 4, async ({ write, path }) => {
        await write(path);
        return { ...(await this.#examine({ path })), actor, replace: false };
      });
      const submissions = await collect(staged);
      const results = await this.writer.commit(submissions);
      return submissions.map((file, index) => ({ ...file, ...(results[index] as CommitResult) }));
    } finally {
      await this.writer.discard(files.map(({ path }) => path));
    }
  }

  /** Reads one source at a time, and passes each to a worker thread without waiting for it. */
  async *#receiveAll(
    sources: AsyncIterable<Source>,
    { requirePixels }: StoreOptions,
  ): AsyncGenerator<{ name: string; examining: Promise<Examined> }> {
    for await (const source of sources) {
      const path = this.files.staging.newPath();
      const isFromZip = source.zipProgress !== undefined;
      const buffer = this.#buffers.take();
      let examining: Promise<Examined>;
      try {
        const content = await receive(source.content(), path, buffer);
        examining = this.#examine({ path, content, requirePixels, isFromZip });
      } catch (error) {
        examining = removeIfExists(path).then(() => Promise.reject(error));
      }
      const release = (): void => buffer && this.#buffers.release(buffer);
      examining.then(release, release);
      yield { name: source.name, examining };
    }
  }

  #examine(file: Omit<NewFile, "root">): Promise<Examined> {
    const { path } = file;
    return this.threads
      .run("examine", { ...file, root: this.files.root })
      .catch(async (error: unknown) => {
        await removeIfExists(path);
        // A file that does not parse was not linked. After any other failure it may have been.
        if (!(error instanceof DicomError)) await this.writer.discard([path]);
        throw error;
      });
  }

  async #finish(
    name: string,
    examining: Promise<Examined>,
    options: StoreOptions,
  ): Promise<Outcome> {
    try {
      const file = await examining;
      const { study, series, instance, warnings } = file.description;
      const result = await this.#submit(file, options);
      return {
        name,
        status: result.status,
        reason: result.reason,
        warnings: [...warnings, ...(result.warnings ?? [])],
        address: { studyUid: study.uid, seriesUid: series.uid, instanceUid: instance.uid },
        sopClassUid: instance.sopClassUid,
      };
    } catch (error) {
      return { name, ...this.#failedOutcome(error) };
    }
  }

  /** Indexes the file. Afterwards it is no longer staged, whether that succeeded or not. */
  async #submit(file: Examined, options: StoreOptions): Promise<CommitResult> {
    const { uid } = file.description.study;
    const { actor, replace = false, source, studyUid = uid } = options;
    let isIndexed = false;
    try {
      if (studyUid !== uid) {
        const reason = "It belongs to another study than the one it was sent to.";
        return { status: "CONFLICT", reason };
      }
      const result = await this.writer.submit({ ...file, actor, replace, source });
      isIndexed = isInArchive(result);
      if (!result.storedHash) return result;
      const stored = { path: this.files.pathOf(result.storedHash), sha256: result.storedHash };
      const isSame = await this.threads.run("isSameInstance", { stored, path: file.path });
      const warning = "only its meta group differs from the stored file, which is kept";
      return isSame ? { status: "DUPLICATE", warnings: [warning] } : result;
    } finally {
      await (isIndexed ? removeIfExists(file.path) : this.writer.discard([file.path]));
    }
  }

  #failedOutcome(error: unknown): Omit<Outcome, "name"> {
    if (error instanceof DicomError && error.code !== "IO") {
      const { code, message } = error;
      return {
        status: code === "NOT_DICOM" || code === "TOO_SMALL" ? "SKIPPED" : "FAILED",
        reason: message,
        retryReason: code === "TRUNCATED" || code === "TOO_SMALL" ? "INCOMPLETE" : undefined,
        warnings: [],
      };
    }
    const diskFull = asDiskFull(error);
    if (diskFull) {
      this.log.error(`A DICOM file could not be stored. ${diskFull.message}`);
      return { status: "FAILED", reason: diskFull.message, retryReason: "DISK_FULL", warnings: [] };
    }
    if (error instanceof PublicError && error.code !== "OVERLOADED") {
      return { status: "FAILED", reason: error.message, warnings: [] };
    }
    this.log.error({ err: error }, "A DICOM file could not be stored");
    const reason = "The server could not store it; its log says why. Send it again.";
    return { status: "FAILED", reason, retryReason: "UNAVAILABLE", warnings: [] };
  }
}
