import type { Platform } from "../platform/platform.ts";
import type { Gate } from "./access/authenticator.ts";
import type { Fanout } from "./fanout/fanout.ts";
import type { Operations } from "./operations/operations.ts";
import type { ServerSettings } from "./settings.ts";

/** What the HTTP and WebSocket endpoints share. */
export interface ServerParts extends Platform {
  readonly settings: ServerSettings;
  readonly gate: Gate;
  readonly operations: Operations;
  readonly fanout: Fanout;
}
