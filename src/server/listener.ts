import { once } from "node:events";
import { createServer, type Server } from "node:http";
import { describeError, SetupError, systemCode } from "../platform/errors.ts";
import { pathOf, sendJson } from "./http/respond.ts";

/** Longer than the idle time of common load balancers, so that they close first. */
const KEEP_ALIVE_MS = 65_000;
/** Long enough to upload several gigabytes. */
const REQUEST_TIMEOUT_MS = 3_600_000;
/** The TCP accept queue. It is large because thousands of clients may reconnect at once. */
const BACKLOG = 4096;

/**
 * Binds the port before the slow parts of startup. Responds with "starting" until the GraphQL
 * server is attached.
 */
export async function listen(host: string, port: number): Promise<Server> {
  const server = createServer(
    { keepAliveTimeout: KEEP_ALIVE_MS, requestTimeout: REQUEST_TIMEOUT_MS },
    (request, response) => {
      sendJson(response, pathOf(request) === "/healthz" ? 200 : 503, { status: "starting" });
    },
  );
  try {
    await once(server.listen({ host, port, backlog: BACKLOG }), "listening");
    return server;
  } catch (error) {
    const code = systemCode(error);
    if (code === "EADDRINUSE") {
      throw new SetupError(`Port ${port} is in use. Choose another with --port or PORT.`);
    }
    if (code === "EACCES") {
      throw new SetupError(`Port ${port} needs privileges. Choose another with --port or PORT.`);
    }
    throw new SetupError(
      `Cannot listen on ${host} (${describeError(error)}). Choose another with --host or HOST.`,
    );
  }
}
