import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { GraphQLError, type GraphQLFormattedError, type GraphQLSchema, printSchema } from "graphql";
import { limitConcurrency } from "../../platform/async.ts";
import { packagePath } from "../../platform/package.ts";
import { Refusal } from "./present-errors.ts";
import type { ValidationSetup } from "./validation-worker.ts";

/** With two, one slow document does not keep every other large one waiting. */
const THREADS = 2;
const IDLE_MS = 30_000;

/**
 * Validates large documents in worker threads, because graphql-js cannot pause and may need
 * seconds. The workers have only the schema's text, so they accept any literal for a custom scalar.
 */
export class ValidationThreads {
  readonly #inTurn = limitConcurrency(THREADS);
  readonly #idle = new Map<Worker, NodeJS.Timeout>();
  #setup: ValidationSetup | undefined;

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly maxDepth: number,
  ) {}

  validate(text: string): Promise<Refusal | undefined> {
    return this.#inTurn(async () => {
      const worker = this.#take();
      worker.postMessage(text);
      // Rejects when the thread fails, and then the thread is not used again.
      const errors: GraphQLFormattedError[] = (await once(worker, "message"))[0];
      worker.unref();
      this.#idle.set(worker, setTimeout(() => this.#stop(worker), IDLE_MS).unref());
      if (errors.length === 0) return undefined;
      return new Refusal(
        errors.map(({ message, extensions, locations }) =>
          Object.assign(new GraphQLError(message, { extensions }), { locations }),
        ),
      );
    });
  }

  close(): void {
    for (const worker of this.#idle.keys()) this.#stop(worker);
  }

  #take(): Worker {
    const [idle] = this.#idle.keys();
    if (idle) {
      clearTimeout(this.#idle.get(idle));
      this.#idle.delete(idle);
      return idle;
    }
    this.#setup ??= { sdl: printSchema(this.schema), maxDepth: this.maxDepth };
    return new Worker(packagePath("dist/server/operations/validation-worker.js"), {
      workerData: this.#setup,
      execArgv: [],
    });
  }

  #stop(worker: Worker): void {
    clearTimeout(this.#idle.get(worker));
    this.#idle.delete(worker);
    void worker.terminate();
  }
}
