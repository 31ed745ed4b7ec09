import { DicomError } from "../../dicom/errors.ts";
import { collect, mapConcurrently } from "../../platform/concurrency.ts";
import { asDiskFull, PublicError } from "../../platform/errors.ts";
import type { Logger } from "../../platform/logging/log.ts";
import type { Actor } from "../audit.ts";
import type { CatalogWriter, CommitResult, Submission } from "../catalog/writer.ts";
import type { Examined } from "../processing/examine.ts";
import type { ImagingPool } from "../processing/pool.ts";
import { removeIfExists } from "../store/durable.ts";
import type { Staging } from "../store/staging.ts";
import type { Address } from "../urls.ts";
import { receive } from "./receive.ts";
import type { Source } from "./sources.ts";

/** Enough to share commits, and few enough that a batch holds little memory. */
const FILES_IN_FLIGHT = 12;

export interface StoreOptions {
  readonly actor: Actor;
  /** Lets a file replace a stored one that has the same UID and different bytes. */
  readonly replace?: boolean;
  /** Refuses the files of any other study. */
  readonly studyUid?: string;
  /** Treats an image without pixels as a file that is still being written. */
  readonly requirePixels?: boolean;
  readonly source?: Submission["source"];
}

export interface Outcome {
  readonly name: string;
  readonly status: CommitResult["status"] | "SKIPPED" | "FAILED";
  readonly reason?: string;
  /** Set when trying again may help: the file stops early, or the fault is the server's. */
  readonly retryReason?: "INCOMPLETE" | "UNAVAILABLE" | "DISK_FULL";
  readonly warnings: readonly string[];
  readonly address?: Required<Address>;
  readonly sopClassUid?: string;
}

export const isKept = ({ status }: Outcome): boolean =>
  status === "STORED" || status === "REPLACED" || status === "DUPLICATE";

/** Receives, examines and stores files. Every new instance goes through this class. */
export class Intake {
  constructor(
    private readonly staging: Staging,
    private readonly threads: ImagingPool,
    private readonly writer: CatalogWriter,
    private readonly log: Logger,
  ) {}

  /**
   * Yields an outcome for each source, in order, once it is final. One bad file does not stop the
   * rest.
   */
  store(sources: AsyncIterable<Source>, options: StoreOptions): AsyncGenerator<Outcome> {
    let inOrder: Promise<unknown> = Promise.resolve();
    return mapConcurrently(
      this.#received(sources),
      FILES_IN_FLIGHT,
      ({ name, path, content, error }) => {
        const examining = error
          ? Promise.reject(error)
          : this.threads.run("examine", { path, content }, content && [content.buffer]);
        // Files are submitted in the order they came, so that of two with one UID the first is kept.
        inOrder = Promise.allSettled([inOrder, examining]).then(() => {});
        return this.#finish(
          name,
          path,
          inOrder.then(() => examining),
          options,
        );
      },
    );
  }

  /** Stores the file that `write` creates. Errors from `write` are passed to the caller. */
  storeGenerated(write: (path: string) => Promise<void>, options: StoreOptions): Promise<Outcome> {
    return this.staging.withPath(async (path) => {
      await write(path);
      return this.#finish("", path, this.threads.run("examine", { path }), options);
    });
  }

  /** Writes every file before it stores any, so that a full disk leaves none of them behind. */
  async storeAllGenerated(
    writers: readonly ((path: string) => Promise<void>)[],
    actor: Actor,
  ): Promise<(Examined & CommitResult)[]> {
    const files = writers.map((write) => ({ write, path: this.staging.newPath() }));
    try {
      const staged = mapConcurrently(files, 4, async ({ write, path }) => {
        await write(path);
        const examined = await this.threads.run("examine", { path });
        return { ...examined, path, actor, replace: false };
      });
      const submissions = await collect(staged);
      const results = await this.writer.commit(submissions);
      return submissions.map((file, index) => ({ ...file, ...(results[index] as CommitResult) }));
    } finally {
      for (const { path } of files) await removeIfExists(path);
    }
  }

  async *#received(sources: AsyncIterable<Source>): AsyncGenerator<Received> {
    for await (const source of sources) {
      const received: Received = { name: source.name, path: this.staging.newPath() };
      try {
        received.content = await receive(source.content(), received.path);
      } catch (error) {
        received.error = error;
      }
      yield received;
    }
  }

  async #finish(
    name: string,
    path: string,
    examining: Promise<Examined>,
    options: StoreOptions,
  ): Promise<Outcome> {
    const outcome = await examining
      .then((examined) => this.#submit(path, examined, options))
      .catch((error: unknown) => this.#failure(error));
    if (outcome.status !== "STORED") await removeIfExists(path);
    return { name, ...outcome };
  }

  async #submit(
    path: string,
    examined: Examined,
    options: StoreOptions,
  ): Promise<Omit<Outcome, "name">> {
    const { study, series, instance, warnings } = examined.description;
    const { actor, replace = false, source, studyUid = study.uid } = options;
    if (options.requirePixels && examined.lacksPixels) {
      throw new DicomError("TRUNCATED", "it is of an image class but has no pixels");
    }
    const result: CommitResult =
      studyUid === study.uid
        ? await this.writer.submit({ ...examined, path, actor, replace, source })
        : {
            status: "CONFLICT",
            reason: "It belongs to another study than the one it was sent to.",
          };
    return {
      ...result,
      warnings: [...warnings, ...(result.warnings ?? [])],
      address: { studyUid: study.uid, seriesUid: series.uid, instanceUid: instance.uid },
      sopClassUid: instance.sopClassUid,
    };
  }

  #failure(error: unknown): Omit<Outcome, "name"> {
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

interface Received {
  readonly name: string;
  readonly path: string;
  content?: Uint8Array<ArrayBuffer>;
  error?: unknown;
}
