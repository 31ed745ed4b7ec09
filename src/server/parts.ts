import type { Logger } from "../platform/log.ts";
import type { Scratch } from "../platform/scratch.ts";
import type { TimerWheel } from "../platform/timer-wheel.ts";
import type { Gate } from "./access/gate.ts";
import type { Fanout } from "./fanout/fanout.ts";
import type { Operations } from "./operations/operations.ts";
import type { ServerSettings } from "./settings.ts";

/** What the HTTP and WebSocket endpoints share. */
export interface ServerParts {
  readonly settings: ServerSettings;
  readonly log: Logger;
  readonly timers: TimerWheel;
  readonly scratch: Scratch;
  readonly gate: Gate;
  readonly operations: Operations;
  readonly fanout: Fanout;
}
