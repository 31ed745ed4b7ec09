// The entry point of `tickscan/server`. Every export is public API.

import { definePrivateTag, type PrivateAttribute } from "../dicom/dictionary/private.ts";
import type { EnqueueOptions, Job, Pipeline } from "../jobs/user/definitions.ts";
import { toDefinition } from "../jobs/user/load.ts";
import { transact } from "../platform/database/transaction.ts";
import { SetupError } from "../platform/errors.ts";
import { Lifetime } from "../platform/lifetime.ts";
import { Logging } from "../platform/logging/log.ts";
import { logSettings } from "../platform/logging/settings.ts";
import type { Target } from "../platform/logging/targets.ts";
import { type Environment, readSettings } from "../platform/settings.ts";
import { startApplication } from "./application.ts";
import { environmentWith } from "./options.ts";
import { requireKnownSettings } from "./setting-names.ts";

/** A log line, with the same fields as in the JSON format. */
export interface LogEntry {
  readonly level: string;
  readonly time: string;
  readonly msg: string;
  readonly [field: string]: unknown;
}

export interface ServerOptions {
  /** Settings by name, such as `PORT`. They override the environment and the `.env` file. */
  readonly settings?: Readonly<Record<string, string | number | undefined>>;
  /** Loaded in addition to those in `PIPELINES_DIR`. */
  readonly pipelines?: readonly Pipeline[];
  readonly jobs?: readonly Job[];
  /**
   * Receives the log lines in order, instead of the console. A returned promise is awaited, but
   * never delays a request.
   */
  readonly log?: (entry: LogEntry) => unknown;
  readonly privateTags?: readonly PrivateAttribute[];
}

export interface Server {
  /** The address of `/graphql`. */
  readonly url: string;
  /** Resolves when the job is stored. */
  enqueue<Payload>(job: Job<Payload>, payload: Payload, options?: EnqueueOptions): Promise<void>;
  /** Lets requests finish, requeues running jobs, and releases everything. Safe to call again. */
  stop(): Promise<void>;
}

/**
 * Does what `tickscan serve` does, but leaves signals and uncaught errors to the calling program.
 */
export async function startServer(options: ServerOptions = {}): Promise<Server> {
  const { settings = {}, pipelines = [], jobs = [], log, privateTags = [], ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown) throw new SetupError(`startServer has no option ${unknown}. See docs/jobs.md.`);
  requireKnownSettings(Object.keys(settings));
  const environment = environmentWith(
    Object.fromEntries(Object.entries(settings).map(([name, value]) => [name, value?.toString()])),
  );
  const definitions = [
    ...pipelines.map((pipeline, index) => toDefinition(pipeline, `pipelines[${index}]`)),
    ...jobs.map((job, index) => toDefinition(job, `jobs[${index}]`)),
  ];
  for (const tag of privateTags) definePrivateTag(tag);

  const lifetime = new Lifetime();
  try {
    const logging = lifetime.own(openLogging(environment, log));
    const { url, platform, userJobs } = await startApplication(
      environment,
      logging,
      lifetime,
      definitions,
    );
    let stopping: Promise<void> | undefined;
    return {
      url,
      async enqueue(job, payload, enqueueOptions) {
        if (stopping) throw new Error("The server was stopped, so the job was not enqueued.");
        await transact(platform.db, userJobs.prepareEnqueue(job, payload, enqueueOptions));
      },
      stop() {
        stopping ??= lifetime.close();
        return stopping;
      },
    };
  } catch (error) {
    // An error during cleanup is ignored, so that it does not hide why the start failed.
    await lifetime.close().catch(() => {});
    throw error;
  }
}

function openLogging(environment: Environment, writer: ServerOptions["log"]): Logging {
  const settings = readSettings(logSettings, environment);
  if (!writer) return new Logging(settings);
  // Buffered lines wait in a bounded queue while the writer is slow.
  const coloured = false;
  return new Logging(
    { ...settings, LOG_FORMAT: "json", LOG_MODE: "buffered" },
    writerTarget(writer),
    coloured,
  );
}

/** If the writer throws, the lines are counted as dropped, as they are on a full disk. */
function writerTarget(writer: (entry: LogEntry) => unknown): Target {
  return {
    bytesLeft: Number.POSITIVE_INFINITY,
    async write(bytes) {
      for (const line of String(bytes).trimEnd().split("\n")) await writer(JSON.parse(line));
      return bytes.length;
    },
    writeSync: () => 0,
  };
}
