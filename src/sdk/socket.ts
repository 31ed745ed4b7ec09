import { type Client, CloseCode, createClient } from "graphql-ws/client";
import { serverFailure, TickscanError } from "./errors.ts";
import { NodeWebSocket } from "./node-web-socket.ts";
import { type Gap, Subscription, type SubscriptionEvent } from "./subscription.ts";
import { encodeVariables, originHint, outcomeOf, type Request, type ResponseBody } from "./wire.ts";

const NORMAL_CLOSURE = 1000;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 10_000;

export interface SocketOptions {
  readonly url: string;
  readonly credentials: Readonly<Record<string, string>>;
  readonly heartbeatMs: number;
  readonly maxUnread: number;
}

/** One WebSocket for all subscriptions. It is open while any exist, and reports outages to them. */
export class Socket {
  readonly #client: Client;
  readonly #subscriptions = new Set<Subscription<unknown>>();
  #hasConnected = false;
  /**
   * A connection can fail silently, so a gap (a period of lost events) starts at the last message
   * received, not when the failure is detected.
   */
  #lastMessageAt = 0;
  #outage: Gap | undefined;
  #responseTimer: ReturnType<typeof setTimeout> | undefined;
  #stopWaiting: (() => void) | undefined;

  constructor(private readonly options: SocketOptions) {
    this.#client = createClient({
      url: options.url.replace(/^http/, "ws"),
      webSocketImpl: globalThis.WebSocket ?? NodeWebSocket,
      connectionParams: options.credentials,
      keepAlive: options.heartbeatMs,
      retryAttempts: Number.POSITIVE_INFINITY,
      retryWait: (retries) => this.#waitBeforeRetry(retries),
      shouldRetry: (event) => this.#recordOutage(event),
      on: {
        connecting: () => this.#startResponseTimeout(),
        ping: (received) => {
          if (!received) this.#startResponseTimeout();
        },
        message: () => {
          this.#lastMessageAt = Date.now();
          clearTimeout(this.#responseTimer);
        },
        connected: () => this.#recordRecovery(),
        closed: (event) => {
          clearTimeout(this.#responseTimer);
          // graphql-ws reconnects after a normal closure, as by a proxy, without asking
          // `shouldRetry`.
          if (closeCodeOf(event) === NORMAL_CLOSURE && !isOwnClosure(event)) {
            this.#recordOutage(event);
          }
        },
      },
    });
  }

  subscribe<Data>({ query, variables }: Request, signal?: AbortSignal): Subscription<Data> {
    const payload = {
      query,
      variables: encodeVariables(variables, new Map()) as Record<string, unknown>,
    };
    const stop = (): void => {
      void subscription.return();
    };
    const subscription = new Subscription<Data>(this.options.maxUnread, () => {
      signal?.removeEventListener("abort", stop);
      this.#subscriptions.delete(subscription);
      unsubscribe();
      // A pending retry would keep a finished program running.
      if (this.#subscriptions.size === 0) this.#stopWaiting?.();
    });
    const unsubscribe = this.#client.subscribe(payload, {
      next: (response) => subscription.push(eventOf(response as ResponseBody)),
      error: (cause) => subscription.end(this.#failureOf(cause)),
      complete: () => subscription.end(),
    });
    this.#subscriptions.add(subscription);
    if (this.#outage) subscription.push(this.#outage);
    signal?.addEventListener("abort", stop);
    if (signal?.aborted) stop();
    return subscription;
  }

  close(): void {
    for (const subscription of this.#subscriptions) subscription.end();
  }

  /** Waits a partly random time, so that clients do not all reconnect at once. */
  async #waitBeforeRetry(retries: number): Promise<void> {
    if (this.#subscriptions.size === 0) return;
    const delay =
      Math.min(FIRST_RETRY_MS * 2 ** retries, LONGEST_RETRY_MS) * (0.5 + Math.random() / 2);
    let timer: ReturnType<typeof setTimeout> | undefined;
    await new Promise<void>((resolve) => {
      timer = setTimeout(resolve, delay);
      this.#stopWaiting = resolve;
    });
    clearTimeout(timer);
  }

  #startResponseTimeout(): void {
    clearTimeout(this.#responseTimer);
    this.#responseTimer = setTimeout(() => this.#client.terminate(), this.options.heartbeatMs);
  }

  /** @returns Whether to reconnect. A wrong address or key is an error, so it is not retried. */
  #recordOutage(event: unknown): boolean {
    if (!this.#hasConnected || closeCodeOf(event) === CloseCode.Forbidden) return false;
    if (!this.#outage) {
      const message =
        "The connection to the server is lost, and events are being missed. Reconnecting.";
      this.#outage = {
        type: "gap",
        link: "client",
        message,
        from: isoOf(this.#lastMessageAt),
        to: null,
      };
      this.#broadcast(this.#outage);
    }
    return true;
  }

  #recordRecovery(): void {
    this.#hasConnected = true;
    const message = "The connection to the server is back. Events in between may have been lost.";
    if (this.#outage) this.#broadcast({ ...this.#outage, message, to: isoOf(Date.now()) });
    this.#outage = undefined;
  }

  #broadcast(gap: Gap): void {
    for (const subscription of this.#subscriptions) subscription.push(gap);
  }

  #failureOf(cause: unknown): TickscanError {
    if (Array.isArray(cause)) return serverFailure(cause);
    const { url } = this.options;
    return closeCodeOf(cause) === CloseCode.Forbidden
      ? new TickscanError("UNAUTHENTICATED", "The API key is missing, wrong or revoked.", { cause })
      : new TickscanError("NETWORK", `The WebSocket to ${url} failed.${originHint(url)}`, {
          cause,
        });
  }
}

/**
 * A gap's `link` says which connection failed: the client's, or the server's to its price source.
 */
function eventOf<Data>(response: ResponseBody): SubscriptionEvent<Data> {
  const outcome = outcomeOf<Data>(response);
  if (!(outcome instanceof TickscanError)) return { type: "data", ...outcome };
  if (outcome.code !== "TRADE_GAP") return { type: "error", error: outcome };
  const details: unknown = outcome.errors[0]?.extensions;
  const { from, to, codes } = details as Gap;
  return { type: "gap", link: "source", message: outcome.message, from, to, codes };
}

const closeCodeOf = (event: unknown): unknown => (event as { code?: unknown } | null)?.code;
/**
 * graphql-ws sends this reason when it closes after the last subscription, and the server echoes
 * it.
 */
const isOwnClosure = (event: unknown): boolean =>
  (event as { reason?: unknown }).reason === "Normal Closure";
const isoOf = (time: number): string => new Date(time).toISOString();
