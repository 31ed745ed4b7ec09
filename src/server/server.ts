import { type IncomingMessage, type Server, type ServerResponse, STATUS_CODES } from "node:http";
import type { Duplex } from "node:stream";
import type { GraphQLSchema } from "graphql";
import type { Services } from "../graphql/context.ts";
import type { Route } from "../graphql/route.ts";
import { singleFlight, withTimeout } from "../platform/async.ts";
import { PublicError } from "../platform/errors.ts";
import { withLogIds } from "../platform/logging/context.ts";
import type { Platform } from "../platform/platform.ts";
import { Authenticator } from "./access/authenticator.ts";
import type { Keyring } from "./access/keyring.ts";
import { RateLimiter } from "./access/rates.ts";
import type { ServerDependencies } from "./dependencies.ts";
import { Fanout } from "./fanout/fanout.ts";
import { isConsolePath, serveConsole } from "./http/console.ts";
import { handleCors } from "./http/cors.ts";
import { HttpEndpoint } from "./http/endpoint.ts";
import { pathOf, sendError, sendJson, statusOf } from "./http/respond.ts";
import { Operations } from "./operations/operations.ts";
import { nextRequestId } from "./request-id.ts";
import type { ServerSettings } from "./settings.ts";
import { WebSocketEndpoint } from "./websocket/endpoint.ts";

/** How long shutdown waits for requests: a little longer than the slowest upstream call. */
const SHUTDOWN_TIMEOUT_MS = 12_000;
const READY_TIMEOUT_MS = 2000;
const CLOSE_IDLE_EVERY_MS = 25;
const NO_ROUTE = new PublicError("NOT_FOUND", "Nothing is here. The API is at /graphql.");

export interface ServerOptions {
  readonly settings: ServerSettings;
  readonly platform: Platform;
  readonly keyring: Keyring;
  readonly schema: GraphQLSchema;
  readonly services: Omit<Services, "server">;
  readonly routes: readonly Route[];
  /** The query that GraphiQL shows at first. */
  readonly exampleQuery: string;
}

/** Routes the requests of a listening HTTP server. */
export class GraphqlServer {
  readonly dependencies: ServerDependencies;
  readonly #services: Services;
  readonly #routes: readonly Route[];
  readonly #http: HttpEndpoint;
  readonly #webSocket: WebSocketEndpoint;

  constructor(
    private readonly listener: Server,
    { settings, platform, keyring, schema, services, routes, exampleQuery }: ServerOptions,
  ) {
    const { logging } = platform;
    // Resolvers also use the server's dependencies. A getter is needed because those are created
    // below.
    this.#services = Object.defineProperty({ ...services }, "server", {
      get: () => this.dependencies,
    }) as Services;
    const operations = new Operations(schema, this.#services, settings, logging);
    const authenticator = new Authenticator(
      keyring,
      new RateLimiter(settings.RATE_LIMIT_PER_SECOND),
      settings.ALLOWED_ORIGINS,
      logging.audit,
    );
    this.dependencies = {
      ...platform,
      settings,
      authenticator,
      operations,
      fanout: new Fanout(operations),
    };
    this.#routes = routes;
    this.#http = new HttpEndpoint(this.dependencies, exampleQuery);
    this.#webSocket = new WebSocketEndpoint(this.dependencies);
    listener.removeAllListeners("request");
    listener.on("request", (request, response) => {
      const requestId = nextRequestId();
      response.setHeader("x-request-id", requestId);
      withLogIds({ requestId }, () => {
        this.#route(request, response).catch((error: unknown) =>
          sendError(response, operations.toClientError(error)),
        );
      });
    });
    listener.on("upgrade", (request, socket, head) => this.#upgrade(request, socket, head));
  }

  /** Stops accepting connections, ends the subscriptions, and waits for running requests. */
  async close(): Promise<void> {
    const { listener } = this;
    const closed = new Promise((resolve) => listener.close(resolve));
    listener.prependListener("request", (_, response) => response.setHeader("connection", "close"));
    this.#webSocket.close();
    this.#http.close();
    const closeIdleTimer = this.dependencies.timers.every(CLOSE_IDLE_EVERY_MS, () =>
      listener.closeIdleConnections(),
    );
    const deadline = this.dependencies.timers.after(SHUTDOWN_TIMEOUT_MS, () =>
      listener.closeAllConnections(),
    );
    await closed;
    closeIdleTimer.cancel();
    deadline.cancel();
    this.dependencies.operations.close();
  }

  #route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const path = pathOf(request);
    return path === "/graphql"
      ? this.#http.handle(request, response)
      : this.#routeOther(path, request, response);
  }

  async #routeOther(
    path: string,
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<void> {
    const { authenticator } = this.dependencies;
    const route = this.#routes.find(
      ({ prefix }) => path === prefix || path.startsWith(`${prefix}/`),
    );
    if (route) {
      const isPreflight = handleCors(request, response, authenticator);
      if (!isPreflight) {
        await route.handle(request, response, await authenticator.authenticate(request));
      }
    } else if (path === "/healthz") {
      sendJson(response, 200, { status: "ok" });
    } else if (path === "/readyz") {
      const ready = await this.#isDatabaseReady();
      sendJson(response, ready ? 200 : 503, { status: ready ? "ready" : "database unavailable" });
    } else if (path === "/metrics") {
      const access = await authenticator.authenticate(request);
      await (await import("./http/metrics.ts")).sendMetrics(response, this.#services, access);
    } else if (isConsolePath(path)) {
      await serveConsole(request, response);
    } else {
      throw NO_ROUTE;
    }
  }

  /** Also checks the existing connections, because a new one may work while they are dead. */
  readonly #isDatabaseReady = singleFlight(async (): Promise<boolean> => {
    const { db, bus } = this.dependencies;
    try {
      const [isListening] = await withTimeout(
        READY_TIMEOUT_MS,
        Promise.all([bus.ping(), db.$client.query("select")]),
      );
      return isListening && !db.$client.hasSilentConnections;
    } catch {
      return false;
    }
  });

  #upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    try {
      if (pathOf(request) !== "/graphql") throw NO_ROUTE;
      this.dependencies.authenticator.assertLocal(request);
      this.#webSocket.upgrade(request, socket, head);
    } catch (thrown) {
      const error = this.dependencies.operations.toClientError(thrown);
      const status = statusOf(error);
      socket.on("error", () => {});
      socket.end(
        `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nconnection: close\r\n\r\n${error.message}\n`,
        () => socket.destroy(),
      );
    }
  }
}
