import { z } from "zod";
import { MODULE_NAMES } from "../../graphql/access.ts";
import { DAY_MS } from "../../platform/dates.ts";
import { describeError } from "../../platform/errors.ts";
import { orderTasks } from "../pipelines/pipeline.ts";
import { findTransactionEnd } from "../pipelines/sql-text.ts";
import { checkTiming } from "../scheduler.ts";
import type { EnqueueOptions, Job, Pipeline } from "./definitions.ts";

// Validates users' pipelines and jobs. Objects are strict, so that a misspelt key causes an error
// instead of, for example, a schedule that never fires.

const MAX_TIMEOUT_MS = 7 * DAY_MS;
const MAX_DELAY_MS = 365 * DAY_MS;
/** The scheduler checks once a second. */
const MIN_INTERVAL_MS = 1000;

const name = z
  .string()
  .regex(
    /^[A-Za-z][\w-]{0,62}$/,
    "must be 1 to 63 ASCII letters, digits, _ or -, starting with a letter",
  );
const callback = z.custom((value) => typeof value === "function", "must be a function");
const delayMs = z.number().min(0).max(MAX_DELAY_MS).optional();
const limits = {
  timeoutMs: z.int().min(1).max(MAX_TIMEOUT_MS).optional(),
  retry: z
    .strictObject({ limit: z.int().min(0).max(1000).optional(), delayMs, maxDelayMs: delayMs })
    .optional(),
};

const exactlyOneOf = (...keys: string[]) =>
  z.refine<Record<string, unknown>>(
    (value) => keys.filter((key) => value[key] !== undefined).length === 1,
    `needs exactly one of: ${keys.join(", ")}`,
  );

/** After its own `COMMIT`, SQL that fails or is interrupted would take effect a second time. */
const sql = z
  .string()
  .min(1)
  .refine((text) => !findTransactionEnd(text), {
    error: ({ input }) =>
      `must not have ${findTransactionEnd(String(input))}, because it already runs in a transaction`,
  });

const task = z
  .strictObject({
    ...limits,
    description: z.string().optional(),
    after: z.array(z.string()).optional(),
    run: callback.optional(),
    sql: sql.optional(),
    command: z
      .array(z.string(), 'must be a list, such as ["cp", "a", "b"], since no shell splits it')
      .refine(([program]) => Boolean(program), "must begin with a program")
      .optional(),
    env: z.record(z.string(), z.string()).optional(),
  })
  .check(exactlyOneOf("run", "sql", "command"))
  .refine(({ env, command }) => !env || command, "has env, which only a command takes");

const schedule = z.strictObject({
  name,
  timing: z
    .strictObject({
      cron: z.string().trim().min(1).optional(),
      everyMs: z.int().min(MIN_INTERVAL_MS).max(MAX_DELAY_MS).optional(),
      onceAfterMs: z.int().min(1).max(MAX_DELAY_MS).optional(),
    })
    .check(exactlyOneOf("cron", "everyMs", "onceAfterMs")),
  // Whether every missed time is run, and not only the latest.
  catchUp: z.boolean().optional(),
});

// `subject` is the module whose scopes are needed to see and control a pipeline.
const pipelineSchema = z.strictObject({
  name,
  description: z.string().optional(),
  subject: z.enum(MODULE_NAMES),
  tasks: z
    .record(z.string().min(1), task)
    .refine((tasks) => Object.keys(tasks).length > 0, "needs at least one task"),
  schedules: z
    .array(schedule)
    .refine((all) => new Set(all.map((one) => one.name)).size === all.length, "has a name twice")
    .optional(),
  after: z.array(z.string()).optional(),
  tradingDaysOnly: z.boolean().optional(),
  concurrency: z.int().min(1).optional(),
});

const jobSchema = z.strictObject({
  ...limits,
  name,
  subject: z.enum(MODULE_NAMES),
  run: callback,
  onComplete: callback.optional(),
  onError: callback.optional(),
});

const enqueueOptionsSchema = z.strictObject({ priority: z.int32().optional(), delayMs });

export function assertPipeline(value: unknown): asserts value is Pipeline {
  assertMatches(pipelineSchema, value, labelOf("pipeline", value));
  const pipeline = value as Pipeline;
  orderTasks(pipeline);
  for (const { name, timing } of pipeline.schedules ?? []) {
    try {
      checkTiming(timing);
    } catch (error) {
      throw new Error(`In pipeline ${pipeline.name}, schedule ${name}: ${describeError(error)}`);
    }
  }
}

export function assertJob(value: unknown): asserts value is Job {
  assertMatches(jobSchema, value, labelOf("job", value));
}

export function assertEnqueueOptions(value: unknown): asserts value is EnqueueOptions {
  assertMatches(enqueueOptionsSchema, value, "the options of enqueue");
}

function labelOf(kind: string, value: unknown): string {
  const named = z.object({ name: z.string() }).safeParse(value);
  return named.success ? `${kind} ${named.data.name}` : `a ${kind}`;
}

function assertMatches(schema: z.ZodType, value: unknown, label: string): void {
  const [issue] = schema.safeParse(value).error?.issues ?? [];
  if (!issue) return;
  const path = issue.path.length > 0 ? `, ${issue.path.join(".")}` : "";
  throw new Error(`In ${label}${path}: ${issue.message}`);
}
