// The entry point of `tickscan/client`. Every export is public API.
export { type ClientOptions, type Connection, type Paged, Tickscan } from "./client.ts";
export { type ErrorCode, type ServerError, type ServerErrorCode, TickscanError } from "./errors.ts";
export * from "./generated/operations.ts";
export type {
  AnyOperation,
  CallOptions,
  DataOf,
  Operation,
  ParsedOperation,
  Result,
  VariablesOf,
  Warning,
} from "./operation.ts";
export type { Gap, SubscriptionEvent } from "./subscription.ts";
