import type { Platform } from "../platform/platform.ts";
import type { Authenticator } from "./access/authenticator.ts";
import type { Fanout } from "./fanout/fanout.ts";
import type { Operations } from "./operations/operations.ts";
import type { ServerSettings } from "./settings.ts";

/** What the HTTP and WebSocket endpoints share. */
export interface ServerDependencies extends Platform {
  readonly settings: ServerSettings;
  readonly authenticator: Authenticator;
  /** Validates and runs GraphQL operations. */
  readonly operations: Operations;
  /** Delivers subscription events to the clients. */
  readonly fanout: Fanout;
}
