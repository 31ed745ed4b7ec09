import { TickscanError } from "./errors.ts";
import type { PageFragment, RefusalFragment } from "./generated/operations.ts";
import { download, type HttpOptions, post } from "./http.ts";
import type { AnyOperation, CallArguments, CallOptions, Result, Warning } from "./operation.ts";
import { Socket } from "./socket.ts";
import type { SubscriptionEvent } from "./subscription.ts";
import { outcomeOf, textOf } from "./wire.ts";

export interface ClientOptions {
  /** The GraphQL endpoint. By default `http://127.0.0.1:4000/graphql`. */
  readonly url?: string;
  /** From `tickscan key create`. Not needed while the server has no keys. */
  readonly key?: string;
  /**
   * Receives every warning, including those of pages that `nodes` fetches. By default,
   * `console.warn`.
   */
  readonly onWarning?: (warning: Warning) => void;
  /** How often the socket is pinged, and how long an answer may take. By default 10 seconds. */
  readonly heartbeatMs?: number;
  /** How many unread events end a subscription with `SLOW_CONSUMER`. By default 10,000. */
  readonly maxUnread?: number;
  readonly fetch?: typeof fetch;
}

export interface Connection<Node = unknown> {
  readonly nodes: readonly Node[];
  readonly pageInfo: PageFragment;
}

/** A paged operation takes `$after` and selects `pageInfo { hasNextPage endCursor }`. */
export type Paged<Variables> = "after" extends keyof Variables ? Variables : never;

/** A typed client for queries, mutations, subscriptions and downloads. */
export class Tickscan {
  readonly #http: HttpOptions;
  readonly #socket: Socket;
  readonly #onWarning: (warning: Warning) => void;

  constructor({
    url = "http://127.0.0.1:4000/graphql",
    key,
    onWarning = ({ code, message }) => console.warn(`Tickscan ${code}: ${message}`),
    heartbeatMs = 10_000,
    maxUnread = 10_000,
    fetch = globalThis.fetch,
  }: ClientOptions = {}) {
    const credentials: Record<string, string> = key ? { authorization: `Bearer ${key}` } : {};
    this.#http = { url, credentials, fetch };
    this.#socket = new Socket({ url, credentials, heartbeatMs, maxUnread });
    this.#onWarning = onWarning;
  }

  /**
   * Throws a `TickscanError` if any field failed, so a null in `data` is never a hidden failure.
   */
  async query<Data, Variables>(
    operation: AnyOperation<Data, Variables>,
    ...[variables, options]: CallArguments<NoInfer<Variables>>
  ): Promise<Result<Data>> {
    return this.#send(operation, variables, options);
  }

  /** Uploads each `File` in the variables. Also throws if a selected `userErrors` is not empty. */
  async mutate<Data, Variables>(
    operation: AnyOperation<Data, Variables>,
    ...[variables, options]: CallArguments<NoInfer<Variables>>
  ): Promise<Result<Data>> {
    const result = await this.#send(operation, variables, options);
    const payloads = Object.values(
      result.data as Record<string, { userErrors?: RefusalFragment[] } | null>,
    );
    const userErrors = payloads.flatMap((payload) => payload?.userErrors ?? []);
    const [first] = userErrors;
    if (first) {
      throw new TickscanError(first.code, first.message, { userErrors, data: result.data });
    }
    return result;
  }

  /** Starts at once and reconnects by itself. Leaving the loop unsubscribes. */
  subscribe<Data, Variables>(
    operation: AnyOperation<Data, Variables>,
    ...[variables, options]: CallArguments<NoInfer<Variables>>
  ): AsyncIterableIterator<SubscriptionEvent<Data>> {
    return this.#socket.subscribe({ query: textOf(operation), variables }, options?.signal);
  }

  /**
   * Each page's result, fetched as the loop asks for it. `pick` finds the connection in the data.
   */
  async *pages<Data, Variables>(
    operation: AnyOperation<Data, Variables>,
    variables: NoInfer<Paged<Variables>>,
    pick: (data: Data) => Connection | null | undefined,
    options?: CallOptions,
  ): AsyncGenerator<Result<Data>, void> {
    let { after } = variables as { after?: string | null };
    for (;;) {
      const result = await this.#send(operation, { ...variables, after }, options);
      const pageInfo = pick(result.data)?.pageInfo;
      if (!pageInfo) {
        throw new TickscanError(
          "NOT_FOUND",
          "The object that has this list does not exist.",
          result,
        );
      }
      if (pageInfo.hasNextPage && pageInfo.endCursor === after) {
        throw new TickscanError(
          "BAD_REQUEST",
          "The same page came twice. Pass `$after` to the connection.",
        );
      }
      yield result;
      if (!pageInfo.hasNextPage) return;
      after = pageInfo.endCursor;
    }
  }

  /** Every item of every page. */
  async *nodes<Data, Variables, Node>(
    operation: AnyOperation<Data, Variables>,
    variables: NoInfer<Paged<Variables>>,
    pick: (data: Data) => Connection<Node> | null | undefined,
    options?: CallOptions,
  ): AsyncGenerator<Node, void> {
    for await (const { data } of this.pages(operation, variables, pick, options)) {
      yield* pick(data)?.nodes ?? [];
    }
  }

  /**
   * Fetches an imaging URL, such as an instance's `downloadUrl` or `renderedUrl`, with this
   * client's key.
   */
  download(
    url: string,
    { accept = "*/*", signal }: CallOptions & { accept?: string } = {},
  ): Promise<Blob> {
    return download(this.#http, url, accept, signal);
  }

  /** Ends every subscription, which closes the socket. */
  close(): void {
    this.#socket.close();
  }

  async #send<Data>(
    operation: AnyOperation<Data, never>,
    variables: unknown,
    options?: CallOptions,
  ): Promise<Result<Data>> {
    const response = await post(
      this.#http,
      { query: textOf(operation), variables },
      options?.signal,
    );
    for (const warning of response.extensions?.warnings ?? []) this.#onWarning(warning);
    const outcome = outcomeOf<Data>(response);
    if (outcome instanceof TickscanError) throw outcome;
    return outcome;
  }
}
