import type { IncomingMessage, ServerResponse } from "node:http";
import type { Access } from "../../graphql/access.ts";
import { nextSlice } from "../../platform/async.ts";
import { PublicError } from "../../platform/errors.ts";
import type { ServerDependencies } from "../dependencies.ts";
import { Refusal } from "../operations/client-errors.ts";
import { handleBatch, isBatch } from "./batch.ts";
import { readBody } from "./body.ts";
import { handleCors } from "./cors.ts";
import { parsePlainParams, RESPONSE_TYPES } from "./fast-path.ts";
import { GraphiqlPage } from "./graphiql.ts";
import { readMultipart } from "./multipart.ts";
import { sendResult } from "./respond.ts";
import { YogaEndpoint } from "./yoga.ts";

/** After parsing a body larger than this, the request yields to the event loop. */
const LARGE_BODY_BYTES = 100_000;

/** Handles all HTTP requests to `/graphql`. */
export class HttpEndpoint {
  readonly #yoga: YogaEndpoint;
  readonly #graphiql: GraphiqlPage;

  constructor(
    private readonly dependencies: ServerDependencies,
    exampleQuery: string,
  ) {
    this.#yoga = new YogaEndpoint(dependencies);
    this.#graphiql = new GraphiqlPage(exampleQuery);
  }

  async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { authenticator, operations, settings } = this.dependencies;
    const { method, headers } = request;
    const isPreflight = handleCors(request, response, authenticator);
    if (isPreflight) return;
    if (method === "GET" && headers.accept?.includes("text/html")) {
      authenticator.assertLocal(request);
      return this.#graphiql.send(response);
    }
    const authenticated = authenticator.authenticate(request);
    const access = authenticated instanceof Promise ? await authenticated : authenticated;
    if (method !== "POST") return this.#yoga.handle(request, response, access);
    if (headers["content-type"]?.startsWith("multipart/form-data")) {
      return this.#upload(request, response, access);
    }

    const body = await readBody(request, settings.MAX_BODY_BYTES);
    if (isBatch(headers, body)) return handleBatch(this.dependencies, body, access, response);
    const responseType = RESPONSE_TYPES.get(headers.accept);
    const params = responseType && parsePlainParams(headers, body);
    if (body.length > LARGE_BODY_BYTES) await nextSlice();
    const prepared = params && operations.prepare(params);
    // A call is an operation with checked variables. Only a plain JSON request has one here.
    const call = prepared instanceof Promise ? await prepared : prepared;
    if (call instanceof Refusal) return this.#yoga.refuse(request, response, access, call);
    if (!call || call.operation.kind === "subscription") {
      return this.#yoga.handle(request, response, access, body);
    }
    const result = operations.run(call, access, () => response.closed);
    sendResult(response, result instanceof Promise ? await result : result, responseType);
  }

  close(): void {
    this.#yoga.close();
  }

  async #upload(request: IncomingMessage, response: ServerResponse, access: Access): Promise<void> {
    const { operations, scratch, settings } = this.dependencies;
    // This check runs before any file is written. The mutation checks its exact scope later.
    if (![...access.scopes].some((scope) => scope.endsWith(":write") || scope === "imaging:read")) {
      throw new PublicError(
        "FORBIDDEN",
        "An upload needs a key with a write scope or imaging:read.",
      );
    }
    const result = await scratch.withFolder(async (folder) => {
      const call = await operations.prepare(await readMultipart(request, folder, settings));
      if (call instanceof Refusal) return call;
      if (call.operation.kind === "subscription") {
        throw new PublicError("BAD_REQUEST", "A subscription takes no upload.");
      }
      return operations.run(call, access, () => response.closed);
    });
    if (result instanceof Refusal) return this.#yoga.refuse(request, response, access, result);
    sendResult(response, result, RESPONSE_TYPES.get(request.headers.accept));
  }
}
