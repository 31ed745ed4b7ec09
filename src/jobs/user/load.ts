import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { withTimeout } from "../../platform/async.ts";
import { describeError, SetupError, systemCode, toError } from "../../platform/errors.ts";
import type { Job, Pipeline } from "./definitions.ts";
import { assertJob, assertPipeline } from "./validate.ts";

/** `origin` is the file or the option that a definition came from, for error messages. */
export type Definition = { readonly origin: string } & (
  | { readonly pipeline: Pipeline }
  | { readonly job: Job }
);

const MODULE_FILE = /\.[cm]?[jt]s$/i;
/** Hidden files, helpers that start with an underscore, and type declarations. */
const SKIPPED_FILE = /^[._]|\.d\.[cm]?ts$/i;
const LOAD_TIMEOUT_MS = 30_000;

/** Imports each module of `PIPELINES_DIR`, in the order of their names. */
export async function loadDefinitions(folder: string): Promise<Definition[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => {
    throw new SetupError(`PIPELINES_DIR cannot be read (${describeError(error)}).`);
  });
  const paths = entries
    .filter(
      (entry) =>
        !entry.isDirectory() && MODULE_FILE.test(entry.name) && !SKIPPED_FILE.test(entry.name),
    )
    .map(({ name }) => join(folder, name))
    .sort();
  const definitions: Definition[] = [];
  for (const path of paths) {
    const exported = await importDefault(path);
    definitions.push(...[exported].flat().map((value) => toDefinition(value, path)));
  }
  return definitions;
}

/** Checks a pipeline or a job. Only a job has `run` and no `tasks`. */
export function toDefinition(value: unknown, origin: string): Definition {
  try {
    if (value instanceof Object && "run" in value && !("tasks" in value)) {
      assertJob(value);
      return { origin, job: value };
    }
    assertPipeline(value);
    return { origin, pipeline: value };
  } catch (error) {
    throw new SetupError(`${origin}: ${describeError(error)}`);
  }
}

async function importDefault(path: string): Promise<unknown> {
  const url = pathToFileURL(path).href;
  const module: { default?: unknown } = await withTimeout(LOAD_TIMEOUT_MS, import(url)).catch(
    (error: unknown) => {
      throw new SetupError(`${path} does not load: ${describeLoadError(error, path)}`);
    },
  );
  if (module.default === undefined) {
    throw new SetupError(
      `${path} has no default export. If it is only a helper, start its name with _.`,
    );
  }
  return module.default;
}

function describeLoadError(thrown: unknown, path: string): string {
  if (systemCode(thrown) === "ERR_UNKNOWN_FILE_EXTENSION" && path.endsWith("ts")) {
    return `Node ${process.version} does not run TypeScript. Use Node 22.18 or later, or compile the file.`;
  }
  const { name, message, stack = "" } = toError(thrown);
  const ownFrame = stack
    .split("\n")
    .find((frame) => /^\s+at /.test(frame) && frame.includes(pathToFileURL(path).pathname));
  const line = ownFrame && /:(\d+):\d+\)?$/.exec(ownFrame)?.[1];
  return `${name}: ${message.replaceAll("\n", " ")}${line ? ` (line ${line})` : ""}`;
}
