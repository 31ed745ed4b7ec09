// Registers the archive's maintenance pipelines and jobs.
import type { Jobs } from "../../jobs/jobs.ts";
import type { TaskContext } from "../../jobs/pipelines/pipeline.ts";
import { defineJob } from "../../jobs/queue/job.ts";
import { HOUR_MS, seoulDay } from "../../platform/dates.ts";
import type { Archive } from "../archive.ts";
import type { Inbox } from "./inbox.ts";
import { ProblemLog } from "./problem-log.ts";
import { rebuild } from "./rebuild.ts";
import { verify } from "./verify.ts";

const PIPELINE_DEFAULTS = { subject: "imaging", queue: "imaging" } as const;
/** Reading a whole archive takes hours. The queue allows an attempt less than a day. */
const timeoutMs = 20 * HOUR_MS;

export function addMaintenance(
  jobs: Jobs,
  archive: Archive,
  pruneAudit: (signal: AbortSignal) => Promise<void>,
  inbox: Inbox | undefined,
): void {
  const verifyStore = async ({ log, signal }: TaskContext): Promise<void> => {
    const problems = new ProblemLog(log);
    log(`Files that match their hashes: ${await verify(archive, problems, signal)}.`);
    problems.throwIfAny(
      "Store missing or damaged files again, and run imaging_rebuild for those not indexed.",
    );
  };
  jobs.addPipeline({
    ...PIPELINE_DEFAULTS,
    name: "imaging_verify",
    description: "Checks the image store against its hashes and its index.",
    tasks: { verify: { description: "Hashes every file.", timeoutMs, run: verifyStore } },
    schedules: [{ name: "weekly", timing: { cron: "0 4 * * 0" }, dateAt: seoulDay }],
  });

  const rebuildIndex = async ({ log, signal }: TaskContext): Promise<void> => {
    const problems = new ProblemLog(log);
    const { refreshed, recovered } = await rebuild(archive, problems, signal);
    log(`Instances indexed again: ${refreshed}. Recovered from the store: ${recovered}.`);
    problems.throwIfAny("Everything else is indexed, and nothing was removed.");
  };
  jobs.addPipeline({
    ...PIPELINE_DEFAULTS,
    name: "imaging_rebuild",
    description: "Makes the imaging index again from the stored files.",
    tasks: {
      rebuild: { description: "Reads and indexes every file.", timeoutMs, run: rebuildIndex },
    },
  });

  // Removes the files that interrupted uploads and deletions left, and old audit records.
  const sweep = jobs.queue.register(
    defineJob({
      name: "imaging_sweep",
      queue: "imaging",
      run: async ({ signal }) => {
        await archive.sweep();
        await pruneAudit(signal);
      },
    }),
  );
  jobs.scheduler.add({
    name: sweep.name,
    timing: { everyMs: HOUR_MS },
    fire: (_, tx) => jobs.queue.enqueue(tx, sweep, undefined),
  });
  if (inbox) watchInbox(jobs, inbox);
}

/** The inbox is a folder whose files are imported once they have been unchanged for `quietMs`. */
function watchInbox({ queue, scheduler }: Jobs, inbox: Inbox): void {
  let isBusy = false;
  const job = queue.register(
    defineJob({
      name: "imaging_inbox",
      // A queue of its own, since only processes that have the folder may take these.
      queue: "imaging_inbox",
      timeoutMs,
      run: async ({ signal, log }) => {
        if (isBusy) return;
        isBusy = true;
        try {
          const { stored, notStored, waiting } = await inbox.importAll(signal);
          log(`Files stored: ${stored}. Set aside: ${notStored}. Still waiting: ${waiting}.`);
        } finally {
          isBusy = false;
        }
      },
    }),
  );
  scheduler.add({
    name: job.name,
    timing: { everyMs: Math.min(inbox.quietMs, 5000) },
    fire: async (_, tx) => {
      if (isBusy || !(await inbox.hasWork())) return false;
      return queue.enqueue(tx, job, undefined);
    },
  });
}
