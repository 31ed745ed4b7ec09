import type { ErrorCode } from "../../../platform/errors.ts";
import type { OrderBook, Tick } from "../../types.ts";
import type { Topic } from "../source.ts";

export type Key = `${Topic}:${string}`;

export const keyOf = (topic: Topic, code: string): Key => `${topic}:${code}`;
export const partsOf = (key: Key): [Topic, string] => key.split(":") as [Topic, string];

/** All that one server's subscribers want. It is sent on each change and every second, and lapses when it stops. */
export interface Wants {
  readonly server: string;
  readonly keys: readonly Key[];
}

export interface FeedState {
  readonly live: readonly Key[];
  readonly refused: readonly { readonly key: Key; readonly code: ErrorCode; readonly message: string }[];
}

export type FeedEvent =
  | { readonly tick: Tick }
  | { readonly book: OrderBook }
  | { readonly state: FeedState }
  | { readonly down: string; readonly since: number }
  | { readonly unreadable: readonly string[] };

/** What the holder publishes. Redis may lose a message, which a jump in `sequence` shows. */
export interface Bulletin {
  readonly term: number;
  readonly sequence: number;
  readonly events: readonly FeedEvent[];
}
