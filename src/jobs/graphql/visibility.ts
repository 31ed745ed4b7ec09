import type { Level } from "../../graphql/access.ts";
import type { Context } from "../../graphql/context.ts";
import { parseId } from "../../graphql/ids.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Pipeline } from "../pipelines/pipeline.ts";
import type { Run } from "../pipelines/runner.ts";

// Access checks for pipelines and runs. Each pipeline belongs to a module, so the scope that a
// field needs depends on its arguments.

/** The pipelines that the caller may read. A pipeline's `subject` is its module. */
export function visiblePipelines({ services, access }: Context): Pipeline[] {
  return [...services.jobs.runner.pipelines.values()].filter(({ subject }) =>
    access.scopes.has(`${subject}:read`),
  );
}

export function visibleNames(context: Context, onlyName?: string | null): string[] {
  return onlyName == null
    ? visiblePipelines(context).map(({ name }) => name)
    : [permittedPipeline(context, onlyName, "read").name];
}

/** Returns the pipeline. Throws unless the caller has `level` in its module. */
export function permittedPipeline(
  { services, access }: Context,
  name: string,
  level: Level,
): Pipeline {
  const pipeline = services.jobs.runner.pipeline(name);
  const scope = `${pipeline.subject}:${level}` as const;
  if (!access.scopes.has(scope)) {
    throw new PublicError("FORBIDDEN", `This needs a key with the ${scope} scope.`, { scope });
  }
  return pipeline;
}

export async function findRun(
  context: Context,
  id: string | number,
  level: Level,
): Promise<Run | undefined> {
  const { records, runner } = context.services.jobs;
  const [run] = await records.runs([parseId(id)]);
  if (!run || !runner.pipelines.has(run.pipeline)) return undefined;
  permittedPipeline(context, run.pipeline, level);
  return run;
}

export async function requireRun(
  context: Context,
  id: string | number,
  level: Level,
): Promise<Run> {
  const run = await findRun(context, id, level);
  if (!run) throw new PublicError("NOT_FOUND", "No run has that id.");
  return run;
}
