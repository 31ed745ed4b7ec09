// A pipeline is a graph of tasks. A run executes those tasks for one day.
import type { ModuleName } from "../../graphql/access.ts";
import type { MaybePromise } from "../../platform/async.ts";
import type { Day } from "../../platform/dates.ts";
import type { JobContext, RetryPolicy } from "../queue/job.ts";
import type { Timing } from "../scheduler.ts";

export interface TaskContext extends Pick<JobContext<unknown>, "signal" | "log" | "atCommit"> {
  readonly runId: number;
  /** The day that the run processes, which may differ from the day on which it runs. */
  readonly date: Day;
  /** The last day of the backfill that this run is part of; otherwise `date`. */
  readonly lastDate: Day;
  /** Whether this task has been tried before in this run. */
  readonly isRetry: boolean;
  /** Whether another pipeline's task started this run. */
  readonly isTriggered: boolean;
  /** Starts another pipeline for the same day, once, when this task succeeds. */
  trigger(pipeline: string): void;
}

interface TaskBase {
  readonly description: string;
  /** The tasks that must have succeeded first. */
  readonly after?: readonly string[];
  readonly timeoutMs?: number;
  /** By default, the `RETRY_` settings. */
  readonly retry?: RetryPolicy;
}

/**
 * A function, or one SQL statement in which `$1` is the run's date. The statement takes effect
 * exactly once.
 */
export type Task = TaskBase &
  ({ run(context: TaskContext): MaybePromise<unknown> } | { readonly sql: string });

export interface PipelineSchedule {
  readonly name: string;
  readonly timing: Timing;
  /** Whether every missed scheduled time is run, instead of only the latest. */
  readonly catchUp?: boolean;
  /** The day to run for at the scheduled time `due`, or undefined to skip that time. */
  dateAt(due: number): Day | undefined;
}

export interface Pipeline {
  readonly name: string;
  readonly description: string;
  /** The module whose scopes are needed to see and control the pipeline. */
  readonly subject: ModuleName;
  readonly queue: string;
  readonly tasks: Readonly<Record<string, Task>>;
  /** How many tasks of one run may be in progress at once. The default is 4. */
  readonly concurrency?: number;
  readonly schedules?: readonly PipelineSchedule[];
  /** This pipeline runs after each successful run of these pipelines, for the same day. */
  readonly after?: readonly string[];
  /** The day of a run that is started without one. By default, today in Seoul. */
  defaultDate?(): Day;
  /** Returns the reason to skip the run for this day, or undefined to run it. */
  skipReason?(date: Day): string | undefined;
}

/** The names of the tasks, each after those it depends on. Throws on a cycle or an unknown name. */
export function orderTasks({
  name: pipeline,
  tasks,
}: {
  readonly name: string;
  readonly tasks: Readonly<Record<string, Pick<Task, "after">>>;
}): string[] {
  const ordered = new Set<string>();
  const visit = (name: string, path: readonly string[]): void => {
    if (ordered.has(name)) return;
    if (path.includes(name)) {
      throw new Error(
        `${pipeline} has a cycle: ${[...path.slice(path.indexOf(name)), name].join(" → ")}`,
      );
    }
    const task = Object.hasOwn(tasks, name) && tasks[name];
    if (!task) {
      throw new Error(`In ${pipeline}, ${path.at(-1)} comes after ${name}, which is no task`);
    }
    for (const earlier of task.after ?? []) visit(earlier, [...path, name]);
    ordered.add(name);
  };
  for (const name of Object.keys(tasks)) visit(name, []);
  return [...ordered];
}
