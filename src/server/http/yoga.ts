import type { IncomingMessage, ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { ReadableStream } from "node:stream/web";
import { type ExecutionResult, GraphQLError } from "graphql";
import { createYoga, type Plugin, type YogaServerInstance } from "graphql-yoga";
import type { Access } from "../../graphql/access.ts";
import { PublicError } from "../../platform/errors.ts";
import type { ServerDependencies } from "../dependencies.ts";
import { Refusal } from "../operations/client-errors.ts";
import type { Call, OperationParams } from "../operations/operations.ts";
import { isSmall, jsonChunks } from "../operations/serialize.ts";
import { EventSourceSink } from "./event-source.ts";

interface RequestState {
  readonly access: Access;
  readonly response: ServerResponse;
  /** Set when the request has been read and refused already. */
  readonly refusal?: Refusal;
}

/** Yoga calls `stringify` in place of its own serialisation, which would rebuild every error. */
type YogaResult = ExecutionResult & { stringify(): string };

/** Yoga builds the response around this text, which is then replaced with a large result. */
const PLACEHOLDER = "<result>";

/**
 * Uses the GraphQL Yoga library for everything except plain JSON POSTs (the fast path): GET, other
 * body types, content negotiation and server-sent events.
 */
export class YogaEndpoint {
  readonly #yoga: YogaServerInstance<RequestState, object>;
  readonly #streams = new Set<EventSourceSink>();
  readonly #largeResults = new WeakMap<ServerResponse, ExecutionResult>();

  constructor(private readonly dependencies: ServerDependencies) {
    const runOperations: Plugin<object, RequestState> = {
      onRequestParse: ({ serverContext, setRequestParser }) => {
        if (serverContext.refusal) setRequestParser(() => ({ query: "" }));
      },
      onParams: ({ params, setParams, setParamsHandler }) => {
        // Yoga refuses a request without `query`, but a persisted query has only a hash.
        if (params?.extensions?.persistedQuery) setParams({ ...params, query: params.query ?? "" });
        setParamsHandler(({ params, request, context }) =>
          this.#run(params as OperationParams, request.method, context),
        );
      },
      onResponse: ({ response, serverContext, setResponse, fetchAPI }) => {
        const result = this.#largeResults.get(serverContext.response);
        if (!result || !response.ok) return;
        const headers = [...response.headers].filter(([name]) => name !== "content-length");
        setResponse(
          new fetchAPI.Response(
            ReadableStream.from(replacePlaceholder(response, result)) as BodyInit,
            {
              headers,
            },
          ),
        );
      },
    };
    this.#yoga = createYoga<RequestState>({
      schema: dependencies.operations.schema,
      plugins: [runOperations],
      // Only Yoga's own request errors arrive here. `Operations` masks all other errors.
      maskedErrors: {
        maskError: (error) =>
          error instanceof GraphQLError ? error : dependencies.operations.toClientError(error),
      },
      logging: false,
      // Our own code provides these features, because the fast path needs them too.
      cors: false,
      graphiql: false,
      landingPage: false,
      maxRequestBodySize: false,
      multipart: false,
      parserAndValidationCache: false,
    });
  }

  /** @param body The request's body, if it has been read. */
  async handle(
    request: IncomingMessage,
    response: ServerResponse,
    access: Access,
    body?: Buffer,
  ): Promise<void> {
    if (body) Object.assign(request, { body: Readable.from([body]) });
    await this.#yoga.handle(request, response, { access, response });
  }

  /** Sends a refusal, with the status and content type that suit the client's `Accept` header. */
  async refuse(
    request: IncomingMessage,
    response: ServerResponse,
    access: Access,
    refusal: Refusal,
  ): Promise<void> {
    await this.#yoga.handle(request, response, { access, response, refusal });
  }

  close(): void {
    for (const stream of this.#streams) stream.subscriber.end();
  }

  async #run(
    params: OperationParams,
    method: string,
    state: RequestState,
  ): Promise<YogaResult | EventSourceSink> {
    const { operations } = this.dependencies;
    // A call is an operation, with its variables, that has passed every check.
    const call = state.refusal ?? (await operations.prepare(params));
    // With `spec`, the status applies only to clients that accept application/graphql-response+json.
    if (call instanceof Refusal) {
      // An unknown hash is a normal step of the protocol, and some clients retry only after a 200.
      const isUnknownHash = call.errors[0]?.extensions.code === "PERSISTED_QUERY_NOT_FOUND";
      return refuse(call, { status: isUnknownHash ? 200 : 400, spec: true });
    }
    if (call.operation.kind === "mutation" && method !== "POST") {
      const refusal = Refusal.of("BAD_REQUEST", "A mutation must be sent with POST.");
      return refuse(refusal, { status: 405, headers: { allow: "POST" } });
    }
    if (call.operation.kind === "subscription") return this.#subscribe(call, state);
    const result = await operations.run(call, state.access, () => state.response.closed);
    if (isSmall(result)) return { stringify: () => JSON.stringify(result) };
    this.#largeResults.set(state.response, result);
    return { stringify: () => PLACEHOLDER };
  }

  #subscribe(call: Call, { access, response }: RequestState): YogaResult | EventSourceSink {
    const { settings, fanout, authenticator, operations } = this.dependencies;
    if (!/text\/event-stream|multipart\/mixed|\*\/\*/.test(response.req.headers.accept ?? "*/*")) {
      const refusal = Refusal.of(
        "BAD_REQUEST",
        "A subscription needs `Accept: text/event-stream` or a WebSocket.",
      );
      return refuse(refusal, { status: 406 });
    }
    const stream = new EventSourceSink(settings.MAX_BACKLOG_BYTES);
    fanout.join(call, access, stream.subscriber);
    this.#streams.add(stream);
    const removeListener = authenticator.keyring.onRevoked(access, () =>
      stream.subscriber.cancel(
        operations.toClientError(
          new PublicError("UNAUTHENTICATED", "A valid API key is required."),
        ),
      ),
    );
    const release = (): void => {
      removeListener();
      this.#streams.delete(stream);
      void stream.return();
    };
    if (response.closed) {
      release();
    } else {
      response.once("close", release);
    }
    return stream;
  }
}

/** Yoga takes the status from an error's `http` extension. */
function refuse({ errors }: Refusal, http: object): YogaResult {
  return {
    errors: [new GraphQLError("Refused", { extensions: { http } })],
    stringify: () => JSON.stringify({ errors }),
  };
}

/**
 * Yields Yoga's response body (JSON, an event or a multipart part), with the placeholder replaced
 * by the result.
 */
async function* replacePlaceholder(
  yogaResponse: Response,
  result: ExecutionResult,
): AsyncGenerator<Buffer> {
  const [before = "", after = ""] = (await yogaResponse.text()).split(PLACEHOLDER);
  // The length is that of the placeholder. A multipart part does not need this header.
  yield Buffer.from(before.replace(/Content-Length: \d+\r\n/, ""));
  yield* jsonChunks(result);
  yield Buffer.from(after);
}
