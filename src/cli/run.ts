import type { Day } from "../platform/dates.ts";
import { SetupError } from "../platform/errors.ts";
import type { CommonOptions } from "./options.ts";
import { withRunReporter } from "./run-reporter.ts";

/** `tickscan run`. It needs no server, but a running server shares the work. */
export async function run(
  pipeline: string,
  options: CommonOptions & { date?: Day; to?: Day; retry: boolean },
): Promise<void> {
  const { date, to, retry } = options;
  if (to && !date) throw new SetupError("--to needs --date, the first day.");
  await withRunReporter({ ...options, runsJobs: true }, async ({ jobs }, reporter) => {
    if (date && to) {
      return reporter.backfill((await jobs.startBackfill(pipeline, date, to, retry)).id);
    }
    const { run, started } = await jobs.startRun(pipeline, date, retry);
    if (!started) console.log(`Run ${run.id} is already under way for that day; following it.`);
    return reporter.run(run.id);
  });
}
