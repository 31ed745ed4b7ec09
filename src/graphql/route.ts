import type { IncomingMessage, ServerResponse } from "node:http";
import type { Access } from "./access.ts";

/**
 * A module's HTTP routes outside `/graphql`. The server authenticates the caller, and the route
 * checks scopes.
 */
export interface Route {
  /** Such as `/dicomweb`. The route handles that path and all paths below it. */
  readonly prefix: string;
  /** A thrown `PublicError` sets the HTTP status by its code. Any other error is masked. */
  handle(request: IncomingMessage, response: ServerResponse, access: Access): Promise<void>;
}
