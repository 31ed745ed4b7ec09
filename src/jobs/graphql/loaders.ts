import DataLoader from "dataloader";
import type { Context } from "../../graphql/context.ts";
import type { Jobs } from "../jobs.ts";
import type { Pipeline } from "../pipelines/pipeline.ts";

/** Like `batched`, but without a cache, since the request's next mutation may change the result. */
function batchedByPipeline<Value>(
  loadMany: (jobs: Jobs, pipelines: readonly Pipeline[]) => Promise<Value[]>,
): (context: Context, pipeline: Pipeline) => Promise<Value> {
  const create = ({ services }: Context): DataLoader<Pipeline, Value> => {
    const loader = new DataLoader<Pipeline, Value>((pipelines) => {
      loader.clearAll();
      return loadMany(services.jobs, pipelines);
    });
    return loader;
  };
  return (context, pipeline) => context.once(create).load(pipeline);
}

export const loadSchedules = batchedByPipeline((jobs, pipelines) =>
  jobs.schedulesOfEach(pipelines),
);
export const loadPaused = batchedByPipeline((jobs, pipelines) => jobs.arePaused(pipelines));
export const loadLastRun = batchedByPipeline((jobs, pipelines) =>
  jobs.records.lastRuns(pipelines.map(({ name }) => name)),
);
