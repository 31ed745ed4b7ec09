import type { IncomingHttpHeaders, ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import type { ExecutionResult } from "graphql";
import type { Access } from "../../graphql/access.ts";
import { nextSlice, sliceIsOver } from "../../platform/async.ts";
import { mapConcurrently } from "../../platform/concurrency.ts";
import { PublicError } from "../../platform/errors.ts";
import type { ServerDependencies } from "../dependencies.ts";
import { Refusal } from "../operations/client-errors.ts";
import type { Call } from "../operations/operations.ts";
import { jsonChunks } from "../operations/serialize.ts";
import { isPlainParams, RESPONSE_TYPES } from "./fast-path.ts";
import { JSON_TYPE } from "./respond.ts";

/** How much of the body is searched for the opening bracket of a list. */
const PEEK_BYTES = 100;

// A batch is a JSON list of requests in one POST, as Apollo's BatchHttpLink sends it. The response is
// a list of results in the same order.

const MAX_OPERATIONS = 100;
const CONCURRENT_QUERIES = 10;
const OPENING_BRACE = "{".charCodeAt(0);

export function isBatch(headers: IncomingHttpHeaders, body: Buffer): boolean {
  return (
    body[0] !== OPENING_BRACE &&
    /^application\/json\b/i.test(headers["content-type"] ?? "") &&
    /^\s*\[/.test(body.toString("latin1", 0, PEEK_BYTES))
  );
}

/** An operation that is refused or fails gets its own error, and the others still run. */
export async function handleBatch(
  dependencies: ServerDependencies,
  body: Buffer,
  access: Access,
  response: ServerResponse,
): Promise<void> {
  const { operations } = dependencies;
  const calls = await prepareAll(dependencies, parseBatch(body), access);
  const run = async (call: Call | Refusal): Promise<ExecutionResult> => {
    if (call instanceof Refusal) return { errors: call.errors };
    if (sliceIsOver()) await nextSlice();
    try {
      return await operations.run(call, access, () => response.closed);
    } catch (error) {
      return { errors: [operations.toClientError(error)] };
    }
  };
  // With a mutation, each operation must see what the earlier ones changed.
  const hasMutation = calls.some(
    (call) => !(call instanceof Refusal) && call.operation.kind === "mutation",
  );
  const results = mapConcurrently(calls, hasMutation ? 1 : CONCURRENT_QUERIES, run);
  const type = RESPONSE_TYPES.get(response.req.headers.accept) ?? JSON_TYPE;
  response.writeHead(200, ["content-type", type]);
  // The pipeline fails if the client disconnects. It has then closed the response already.
  await pipeline(jsonList(results), response).catch(() => {});
}

function parseBatch(body: Buffer): unknown[] {
  let requests: unknown[];
  try {
    requests = JSON.parse(body.toString());
  } catch {
    throw new PublicError("BAD_REQUEST", "The body is not valid JSON.");
  }
  if (requests.length === 0) throw new PublicError("BAD_REQUEST", "The batch is empty.");
  if (requests.length > MAX_OPERATIONS) {
    throw new PublicError(
      "LIMIT_EXCEEDED",
      `A batch may have ${MAX_OPERATIONS} operations at most.`,
    );
  }
  return requests;
}

/**
 * Checks each request and turns it into a `Call`, which is ready to run. Each counts toward the API
 * key's rate limit, and all of them share one limit of cost.
 */
async function prepareAll(
  { authenticator, operations, settings }: ServerDependencies,
  requests: readonly unknown[],
  access: Access,
): Promise<(Call | Refusal)[]> {
  let cost = 0;
  const prepare = async (request: unknown, index: number): Promise<Call | Refusal> => {
    // The first operation was counted when the HTTP request was authenticated.
    if (index > 0) authenticator.rates.consume(access);
    if (!isPlainParams(request)) {
      return Refusal.of("BAD_REQUEST", "Each item of a batch must be an object with a `query`.");
    }
    const call = await operations.prepare(request);
    if (call instanceof Refusal) return call;
    if (call.operation.kind === "subscription") {
      return Refusal.of("BAD_REQUEST", "A subscription cannot be part of a batch.");
    }
    if (cost + call.cost > settings.MAX_COST) {
      return Refusal.of(
        "LIMIT_EXCEEDED",
        `With this operation, the batch could cost ${cost + call.cost}, and the limit is ${settings.MAX_COST}. Send it separately.`,
      );
    }
    cost += call.cost;
    return call;
  };
  const calls: (Call | Refusal)[] = [];
  for (const [index, request] of requests.entries()) {
    if (sliceIsOver()) await nextSlice();
    calls.push(
      await prepare(request, index).catch(
        (error) => new Refusal([operations.toClientError(error)]),
      ),
    );
  }
  return calls;
}

/** Each result is sent when it is ready, so that only a few are in memory at once. */
async function* jsonList(results: AsyncIterable<ExecutionResult>): AsyncGenerator<Buffer | string> {
  let separator = "[";
  for await (const result of results) {
    yield separator;
    yield* jsonChunks(result);
    separator = ",";
  }
  yield "]";
}
