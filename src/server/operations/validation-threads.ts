import { GraphQLError, type GraphQLSchema, printSchema } from "graphql";
import { ThreadPool } from "../../platform/threads.ts";
import { Refusal } from "./client-errors.ts";
import type { ValidationSetup, ValidationTasks } from "./validation-worker.ts";

/** With two threads, one slow document does not delay all other large documents. */
const THREADS = 2;
const IDLE_MS = 30_000;

/**
 * Validates large documents in worker threads, because graphql-js cannot pause and may need
 * seconds. The workers have only the schema's text, so they accept any literal for a custom scalar.
 */
export class ValidationThreads {
  #pool: ThreadPool<ValidationTasks> | undefined;

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly maxDepth: number,
  ) {}

  async validate(text: string): Promise<Refusal | undefined> {
    // Printing the schema is slow, and many servers never get a large document.
    this.#pool ??= this.#createPool();
    const errors = await this.#pool.run("validate", text);
    if (errors.length === 0) return undefined;
    return new Refusal(
      errors.map(({ message, extensions, locations }) =>
        Object.assign(new GraphQLError(message, { extensions }), { locations }),
      ),
    );
  }

  close(): void {
    void this.#pool?.close();
  }

  #createPool(): ThreadPool<ValidationTasks> {
    const workerData: ValidationSetup = { sdl: printSchema(this.schema), maxDepth: this.maxDepth };
    return new ThreadPool({
      file: "dist/server/operations/validation-worker.js",
      threads: THREADS,
      idleMs: IDLE_MS,
      workerData,
    });
  }
}
