// The Redis messages between the leader (the one server that opens the KIS socket) and the other
// servers.
import type { ErrorCode } from "../../../platform/errors.ts";
import type { IndexQuote } from "../../index-types.ts";
import type { OrderBook, Tick } from "../../types.ts";
import type { Topic } from "../source.ts";

/** Identifies one registration on the socket, such as `trades:005930`. */
export type Key = `${Topic}:${string}`;

export const keyOf = (topic: Topic, code: string): Key => `${topic}:${code}`;
export const splitKey = (key: Key): [Topic, string] => key.split(":") as [Topic, string];

// The optional fields are missing from the messages of older servers, which may run during an
// upgrade.

/**
 * All the codes that one server's subscribers want. It is sent on each change and every second, and
 * expires when it is no longer sent.
 */
export interface WantedCodes {
  readonly server: string;
  readonly keys: readonly Key[];
  /** The keys that can be polled, and so may lose their slots to the other keys. */
  readonly pollable?: readonly Key[];
  /**
   * Always pollable. They are separate from `keys`, because an older leader cannot register them.
   */
  readonly indexKeys?: readonly Key[];
}

/** The state of the leader's registrations. */
export interface FeedState {
  readonly live: readonly Key[];
  /** Wanted keys that have no slot. */
  readonly waiting?: readonly Key[];
  /** A refusal applies only to the servers that cannot poll the key. */
  readonly refused: readonly {
    readonly key: Key;
    readonly code: ErrorCode;
    readonly message: string;
  }[];
}

export interface Outage {
  /** The reason. */
  readonly down: string;
  readonly since: number;
}

export type FeedEvent =
  | { readonly tick: Tick }
  | { readonly book: OrderBook }
  | { readonly state: FeedState }
  | Outage
  // A message with trades could not be parsed. These stock codes were found in its text.
  | { readonly unreadable: readonly string[] };

/** What the leader publishes. Redis may lose a message, which a jump in `sequence` shows. */
export interface FeedMessage {
  /** Increases with each new leader. */
  readonly term: number;
  readonly sequence: number;
  readonly events: readonly FeedEvent[];
  /** They are separate from `events`, because an older server fails on an unknown event. */
  readonly indexQuotes?: readonly IndexQuote[];
}
