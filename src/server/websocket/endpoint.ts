import type { IncomingMessage } from "node:http";
import type { Duplex } from "node:stream";
import { type ExecutionArgs, type ExecutionResult, GraphQLError, parse } from "graphql";
import { CloseCode, type Context, handleProtocols, makeServer, type Server } from "graphql-ws";
import { type WebSocket, WebSocketServer } from "ws";
import type { Access } from "../../graphql/access.ts";
import { PublicError } from "../../platform/errors.ts";
import { withLogIds } from "../../platform/logging/context.ts";
import type { Timer } from "../../platform/timer-wheel.ts";
import type { ServerDependencies } from "../dependencies.ts";
import { Refusal } from "../operations/client-errors.ts";
import type { Call, OperationParams } from "../operations/operations.ts";
import { serialize } from "../operations/serialize.ts";
import { nextRequestId } from "../request-id.ts";
import { Connection, SocketSubscriber } from "./connection.ts";

/** A client is disconnected if it stays silent for this long after a ping. */
const HEARTBEAT_MS = 30_000;
const INIT_TIMEOUT_MS = 10_000;
const CLOSE_TIMEOUT_MS = 1000;
/** WebSocket close codes. */
const GOING_AWAY = 1001;
const TRY_AGAIN_LATER = 1013;
const MAX_CLOSE_REASON_BYTES = 123;

/**
 * Given to graphql-ws instead of the real document. It needs only the operation type, but would
 * keep every subscriber's document in memory.
 */
const ANY_SUBSCRIPTION = parse("subscription { __typename }");

type Client = Context<Record<string, unknown>, Connection>;

/** Passed from `onSubscribe` to `execute` as the context value. */
interface Request {
  readonly client: Client;
  readonly id: string;
  /** The operation with its checked variables. */
  readonly call: Call;
  readonly access: Access;
}

/** The WebSocket endpoint. graphql-ws handles the protocol, and `Fanout` sends the results. */
export class WebSocketEndpoint {
  readonly #sockets: WebSocketServer;
  readonly #protocol: Server<Connection>;

  constructor(private readonly dependencies: ServerDependencies) {
    this.#sockets = new WebSocketServer({
      noServer: true,
      handleProtocols,
      perMessageDeflate: false,
      maxPayload: dependencies.settings.MAX_BODY_BYTES,
      // One message per event loop iteration. A flood then cannot block other clients, and an id
      // can be reused right after `complete`.
      allowSynchronousEvents: false,
    });
    this.#protocol = this.#makeProtocol();
  }

  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    this.#sockets.handleUpgrade(request, socket, head, (webSocket) =>
      this.#serve(webSocket, request),
    );
  }

  close(): void {
    for (const webSocket of this.#sockets.clients) {
      this.#disconnect(webSocket, GOING_AWAY, "Server is stopping");
    }
    this.#sockets.close();
  }

  #serve(webSocket: WebSocket, request: IncomingMessage): void {
    const { settings, timers, log } = this.dependencies;
    const connection = new Connection(webSocket, request, settings.MAX_BACKLOG_BYTES);
    const closed = this.#protocol.opened(
      {
        protocol: webSocket.protocol,
        send: (text) => connection.send(text),
        close: (code, reason) => this.#disconnect(webSocket, code, reason),
        onMessage: (handle) =>
          webSocket.on("message", (data) => {
            connection.alive = true;
            if (webSocket.readyState !== webSocket.OPEN) return;
            withLogIds({ requestId: nextRequestId(), keyId: connection.access?.key?.id }, () =>
              handle(String(data)),
            ).catch((err: unknown) => {
              log.debug({ err }, "A WebSocket message could not be handled");
              this.#disconnect(webSocket, CloseCode.BadRequest, "Unexpected message");
            });
          }),
      },
      connection,
    );
    const heartbeat: Timer = timers.every(HEARTBEAT_MS, checkHeartbeat, connection);
    webSocket.on("ping", () => connection.pauseIfClientIsSlow());
    webSocket.on("pong", () => {
      connection.alive = true;
    });
    // `ws` closes the socket itself, with the code that says why.
    webSocket.on("error", (err) => log.debug({ err }, "A WebSocket failed"));
    webSocket.once("close", (code, reason) => {
      heartbeat.cancel();
      void closed(code, String(reason));
    });
  }

  #makeProtocol(): Server<Connection> {
    return makeServer<Record<string, unknown>, Connection>({
      connectionInitWaitTimeout: INIT_TIMEOUT_MS,
      onConnect: ({ extra, connectionParams }) => this.#authenticate(extra, connectionParams),
      onSubscribe: (client, id, params) => this.#prepare(client, id, params),
      execute: ({ contextValue }) => this.#sendResult(contextValue as Request),
      subscribe: ({ contextValue }) => contextValue as SocketSubscriber,
      // The library wraps what an iterator throws, which would lose the path.
      onError: (_, __, ___, errors) =>
        errors.map((error) =>
          (error.originalError instanceof GraphQLError ? error.originalError : error).toJSON(),
        ),
    });
  }

  /** Checks an operation. A subscription also starts here. */
  async #prepare(
    client: Client,
    id: string,
    params: OperationParams,
  ): Promise<ExecutionArgs | readonly GraphQLError[]> {
    const { operations, fanout, settings, authenticator } = this.dependencies;
    const connection = client.extra;
    const access = connection.access as Access;
    try {
      authenticator.rates.consume(access);
    } catch (error) {
      return [operations.toClientError(error)];
    }
    if (Object.keys(client.subscriptions).length > settings.MAX_SUBSCRIPTIONS) {
      const message = `One connection may hold ${settings.MAX_SUBSCRIPTIONS} subscriptions at most.`;
      return Refusal.of("LIMIT_EXCEEDED", message).errors;
    }
    const call = await operations.prepare(params);
    if (call instanceof Refusal) return call.errors;
    const { schema, document, name, kind } = call.operation;
    if (kind !== "subscription") {
      const request: Request = { client, id, call, access };
      return { schema, document, operationName: name, contextValue: request };
    }
    const subscriber = new SocketSubscriber(connection, id);
    fanout.join(call, access, subscriber);
    return { schema, document: ANY_SUBSCRIPTION, contextValue: subscriber };
  }

  /**
   * Sends a query's or mutation's result. The library would serialise it in one step, and block the
   * event loop.
   */
  async #sendResult({
    client,
    id,
    call,
    access,
  }: Request): Promise<AsyncIterable<ExecutionResult>> {
    const { operations } = this.dependencies;
    const { webSocket } = client.extra;
    const isCancelled = (): boolean =>
      !(id in client.subscriptions) || webSocket.readyState !== webSocket.OPEN;
    let json: Buffer;
    try {
      json = await serialize(await operations.run(call, access, isCancelled));
    } catch (error) {
      json = await serialize({ errors: [operations.toClientError(error)] });
    }
    if (id in client.subscriptions) client.extra.sendResult(id, json);
    return noResults();
  }

  async #authenticate(
    connection: Connection,
    params: Record<string, unknown> | undefined,
  ): Promise<boolean> {
    const { authenticator, log } = this.dependencies;
    const { webSocket, request } = connection;
    try {
      connection.access = await authenticator.authenticate(request, params);
    } catch (error) {
      if (error instanceof PublicError) {
        if (error.code === "RATE_LIMITED") {
          this.#disconnect(webSocket, TRY_AGAIN_LATER, error.message);
        }
        return false;
      }
      log.error({ err: error }, "Could not check an API key");
      this.#disconnect(webSocket, CloseCode.InternalServerError, "Could not check the API key");
      return false;
    }
    if (webSocket.readyState !== webSocket.OPEN) return false;
    const onRevoked = (): void =>
      this.#disconnect(webSocket, CloseCode.Forbidden, "A valid API key is required");
    webSocket.once("close", authenticator.keyring.onRevoked(connection.access, onRevoked));
    return true;
  }

  /** `ws` would wait 30 s for a client that never answers the close. */
  #disconnect(webSocket: WebSocket, code?: number, reason = ""): void {
    // A reason may quote the client's id, and `ws` throws if it is too long.
    webSocket.close(code, Buffer.byteLength(reason) > MAX_CLOSE_REASON_BYTES ? "" : reason);
    const timeout = this.dependencies.timers.after(CLOSE_TIMEOUT_MS, () => webSocket.terminate());
    webSocket.once("close", () => timeout.cancel());
  }
}

/** Makes the library send only `complete`. */
async function* noResults(): AsyncGenerator<ExecutionResult> {}

function checkHeartbeat(connection: Connection): void {
  if (connection.alive) {
    connection.webSocket.ping();
  } else {
    connection.webSocket.terminate();
  }
  connection.alive = false;
}
