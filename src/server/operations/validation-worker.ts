// Runs in the worker threads that validate large GraphQL documents.
import { workerData } from "node:worker_threads";
import { buildSchema, type GraphQLFormattedError } from "graphql";
import { PublicError } from "../../platform/errors.ts";
import { serveTasks } from "../../platform/thread-tasks.ts";
import { Refusal } from "./client-errors.ts";
import { parseDocument, refusalOfStackOverflow, validateDocument } from "./documents.ts";
import { checkDocumentSize } from "./shape-limits.ts";

export interface ValidationSetup {
  readonly sdl: string;
  readonly maxDepth: number;
}

const { sdl, maxDepth }: ValidationSetup = workerData;
const schema = buildSchema(sdl, { assumeValid: true });

function refusalOf(text: string): Refusal | undefined {
  try {
    const document = parseDocument(text);
    if (document instanceof Refusal) return document;
    checkDocumentSize(document, maxDepth);
    return validateDocument(schema, document);
  } catch (error) {
    const refusal =
      error instanceof PublicError
        ? Refusal.of(error.code, error.message)
        : refusalOfStackOverflow(error);
    if (!refusal) throw error;
    return refusal;
  }
}

const tasks = {
  validate: (text: string): GraphQLFormattedError[] =>
    refusalOf(text)?.errors.map((error) => error.toJSON()) ?? [],
};

export type ValidationTasks = typeof tasks;

export default serveTasks(tasks);
