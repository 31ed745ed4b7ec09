import type { Services } from "../graphql/context.ts";
import type { Execute } from "../jobs/user/query.ts";
import { PublicError } from "../platform/errors.ts";
import type { Logging } from "../platform/logging/log.ts";
import { Refusal } from "../server/operations/client-errors.ts";
import { Operations } from "../server/operations/operations.ts";
import { loadSchema } from "./load-schema.ts";
import type { OpenServices, Settings } from "./services.ts";

/** The GraphQL API for users' jobs in a process without a server. The first query builds it. */
export class WorkerOperations {
  #operations: Promise<Operations> | undefined;

  constructor(
    private readonly settings: Settings,
    /** The services that this process has already opened. They do not include `server`. */
    private readonly services: OpenServices,
    private readonly logging: Logging,
  ) {}

  get(): Promise<Operations> {
    this.#operations ??= this.#open();
    return this.#operations;
  }

  async close(): Promise<void> {
    (await this.#operations)?.close();
  }

  async #open(): Promise<Operations> {
    const schema = await loadSchema(this.settings.platform.MODULES);
    const services = Object.defineProperty({ ...this.services }, "server", {
      get() {
        throw new PublicError(
          "NOT_SUPPORTED",
          "This field is about a server, and the job runs in a worker.",
        );
      },
    });
    return new Operations(schema, services as Services, this.settings.server, this.logging);
  }
}

/** Returns the function that runs a job's GraphQL queries and mutations. */
export function createExecutor(getOperations: () => Promise<Operations>): Execute {
  // `access` is what the job is allowed to do.
  return async (params, access, signal) => {
    const operations = await getOperations();
    const call = await operations.prepare(params);
    if (call instanceof Refusal) return { errors: call.errors };
    if (call.operation.kind === "subscription") {
      return {
        errors: Refusal.of("NOT_SUPPORTED", "A job cannot subscribe. Send a query or a mutation.")
          .errors,
      };
    }
    return operations.run(call, access, () => signal.aborted);
  };
}
