import type { TaskContext } from "../../jobs/pipelines/pipeline.ts";
import { JobFailure, toJobError } from "../../jobs/queue/job.ts";
import { chunks } from "../../platform/lists.ts";
import { isComplete } from "../pipelines/completeness.ts";

/** After this many consecutive failures, the source is probably down. */
const MAX_CONSECUTIVE_FAILURES = 20;
const MAX_NAMED_ITEMS = 20;
/** Progress is logged at most this many times. */
const PROGRESS_LINES = 100;

/** The days or the stocks of one history load. */
export interface LoadRequest {
  readonly noun: "days" | "stocks";
  readonly total: number;
  readonly remaining: readonly string[];
  readonly batchSize: number;
  /** Returns the source's error for each item that could not be loaded. */
  load(batch: readonly string[]): Promise<ReadonlyMap<string, Error>>;
}

/**
 * Loads every item, and then tries the failed ones once more. Among thousands of calls a few always
 * fail, so the task fails only if the source is down, or if over 5% of the items stay missing.
 */
export async function loadItems(request: LoadRequest, context: TaskContext): Promise<void> {
  const { noun, total } = request;
  const firstFailures = await loadOnce(
    request,
    request.remaining,
    MAX_CONSECUTIVE_FAILURES,
    context,
  );
  const failures = await loadOnce(
    request,
    [...firstFailures.keys()],
    Number.POSITIVE_INFINITY,
    context,
  );
  const missing = [...failures.keys()];
  const summary = `${total - missing.length} of ${total} ${noun} are loaded.`;
  const [firstError] = failures.values();
  if (!firstError) return context.log(summary);

  const unnamed = missing.length - MAX_NAMED_ITEMS;
  const list =
    missing.slice(0, MAX_NAMED_ITEMS).join(", ") + (unnamed > 0 ? ` and ${unnamed} more` : "");
  const message = `${summary} Missing: ${list}. The first error was: ${firstError.message}`;
  if (!isComplete({ listed: total, missing })) throw new JobFailure("INCOMPLETE", message);
  context.log(`${message} Load again later to fetch them.`, "WARN");
}

async function loadOnce(
  { noun, total, batchSize, load }: LoadRequest,
  items: readonly string[],
  maxConsecutiveFailures: number,
  { signal, log }: TaskContext,
): Promise<Map<string, Error>> {
  const failures = new Map<string, Error>();
  let consecutiveFailures = 0;
  let done = total - items.length;
  let doneAtLastLog = done;
  for (const batch of chunks(items, batchSize)) {
    signal.throwIfAborted();
    const errors = await load(batch);
    for (const [item, error] of errors) {
      // A refused key, for example, is refused for every item.
      if (!toJobError(error).retryable) throw error;
      failures.set(item, error);
    }
    consecutiveFailures = errors.size === batch.length ? consecutiveFailures + errors.size : 0;
    const [error] = errors.values();
    if (error && consecutiveFailures >= maxConsecutiveFailures) throw error;
    done += batch.length - errors.size;
    if (done - doneAtLastLog >= total / PROGRESS_LINES && done < total) {
      log(
        `${done} of ${total} ${noun} (${Math.floor((100 * done) / total)}%), now at ${batch.at(-1)}.`,
      );
      doneAtLastLog = done;
    }
  }
  return failures;
}
