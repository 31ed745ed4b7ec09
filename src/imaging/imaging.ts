import type { Jobs } from "../jobs/jobs.ts";
import { PublicError } from "../platform/errors.ts";
import type { Lifetime } from "../platform/lifetime.ts";
import type { Platform } from "../platform/platform.ts";
import { Archive, rethrowAsUserError } from "./archive.ts";
import { Arrivals, INSTANCES_ARRIVED } from "./arrivals.ts";
import { type Actor, Audit } from "./audit.ts";
import { underUids } from "./catalog/reader.ts";
import { isInArchive, type Outcome, type StoreOptions } from "./intake/intake.ts";
import { Inbox } from "./maintenance/inbox.ts";
import { addMaintenance } from "./maintenance/jobs.ts";
import type { Edit } from "./processing/rewrite.ts";
import type { ImagingSettings } from "./settings.ts";

declare module "../graphql/context.ts" {
  interface Services {
    readonly imaging: Imaging;
  }
}

const DEMO_SLICES = 24;

export type StoredOutcome = Outcome & Required<Pick<Outcome, "address">>;

export interface ImagingOptions extends ImagingSettings {
  /** What URLs start with. Without it they are relative to the server. */
  readonly publicUrl: string | undefined;
  readonly maxUploadBytes: number;
}

/** The imaging module: the archive, its audit log and its arrival events. */
export class Imaging {
  readonly audit: Audit;
  readonly arrivals: Arrivals;

  private constructor(
    readonly archive: Archive,
    readonly options: ImagingOptions,
  ) {
    this.audit = new Audit(archive.db, archive.diskReserve);
    this.arrivals = new Arrivals(archive.db);
  }

  /** Adds the archive's jobs to `jobs`, which is started afterwards. */
  static async open(
    options: ImagingOptions,
    platform: Platform,
    jobs: Jobs,
    lifetime: Lifetime,
  ): Promise<Imaging> {
    const archive = await Archive.open(options, platform.db, platform.log, lifetime);
    const imaging = new Imaging(archive, options);
    const { IMAGE_INBOX: folder, IMAGE_INBOX_QUIET_SECONDS: quietSeconds } = options;
    addMaintenance(
      jobs,
      archive,
      async (signal) => {
        if (options.IMAGE_AUDIT_DAYS) await imaging.audit.prune(options.IMAGE_AUDIT_DAYS, signal);
      },
      folder ? await Inbox.open(folder, quietSeconds * 1000, archive.intake) : undefined,
    );
    await platform.bus.subscribe(INSTANCES_ARRIVED, imaging.arrivals.pollAll);
    return imaging;
  }

  /** Reads a row for each study, and no file. */
  statistics(): Promise<{ instances: number; bytes: number }> {
    return this.archive.catalog.statistics();
  }

  create(actor: Actor, json: unknown, transferSyntax: string | undefined): Promise<StoredOutcome> {
    return this.#storeGenerated(
      // `codec` is a pool of worker threads. `output` is the path of the file to write.
      (output) => this.archive.codec.run("create", { json, output, transferSyntax }),
      {
        actor,
      },
    );
  }

  /** Stores a changed copy of an instance under a new UID. */
  async storeChangedCopy(actor: Actor, uid: string, edit: Edit): Promise<StoredOutcome> {
    const { catalog, codec, store } = this.archive;
    const [source] = await catalog.list("instance", { where: underUids("instance", [uid]) });
    if (!source) throw new PublicError("NOT_FOUND", "No instance has that UID.");
    const path = store.pathOf(source.sha256);
    return this.#storeGenerated((output) => codec.run("edit", { ...edit, path, output }), {
      actor,
      source,
    });
  }

  /** Returns the study's UID, which is always the same. */
  async storeDemoStudy(actor: Actor): Promise<string> {
    const { codec, intake } = this.archive;
    const writers = Array.from(
      { length: DEMO_SLICES },
      (_, slice) => (output: string) =>
        codec.run("writeDemoSlice", { output, slice, slices: DEMO_SLICES }),
    );
    const slices = await intake.storeAllGenerated(writers, actor);
    const conflict = slices.find(({ status }) => status === "CONFLICT");
    if (conflict) throw new PublicError("CONFLICT", conflict.reason ?? "");
    return slices[0]?.description.study.uid as string;
  }

  async #storeGenerated(
    write: (output: string) => Promise<void>,
    options: StoreOptions,
  ): Promise<StoredOutcome> {
    const outcome = await this.archive.intake
      .storeGenerated(write, options)
      .catch(rethrowAsUserError);
    if (isInArchive(outcome)) return outcome as StoredOutcome;
    if (outcome.retryReason === "DISK_FULL") {
      throw new PublicError("DISK_FULL", outcome.reason ?? "");
    }
    const refusal = outcome.status === "CONFLICT" ? "CONFLICT" : "BAD_USER_INPUT";
    throw new PublicError(
      outcome.retryReason === "UNAVAILABLE" ? "OVERLOADED" : refusal,
      outcome.reason ?? "",
    );
  }
}
