import type { IncomingMessage, ServerResponse } from "node:http";
import type { Access } from "./access.ts";

/** A subject's HTTP routes beside `/graphql`. The server has admitted the caller; the route checks scopes. */
export interface Route {
  /** Such as `/dicomweb`. It gets that path and all below it. */
  readonly prefix: string;
  /** A `PublicError` that it throws becomes the status that fits its code; any other is masked. */
  handle(request: IncomingMessage, response: ServerResponse, access: Access): Promise<void>;
}
