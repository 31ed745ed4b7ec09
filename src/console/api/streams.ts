import { useEffect, useEffectEvent, useState } from "react";
import type {
  ErrorCode,
  Operation,
  SubscriptionEvent,
  TickscanError,
  Warning,
} from "../../sdk/index.ts";
import { recheckKeyAfter, tickscan } from "./client.ts";

const RESUBSCRIBE_MS = 10_000;
const PERMANENT_ERRORS: readonly ErrorCode[] = ["BAD_USER_INPUT", "FORBIDDEN", "UNAUTHENTICATED"];

/**
 * Calls `onEvent` for each event while the component is mounted. A failed stream gives an `error`
 * event and is retried later.
 */
export function useEvents<Data, Variables extends object>(
  operation: Operation<Data, Variables>,
  variables: NoInfer<Variables>,
  onEvent: (event: SubscriptionEvent<Data>) => void,
): void {
  const handle = useEffectEvent(onEvent);
  const variablesJson = JSON.stringify(variables);
  useEffect(() => {
    const leaving = new AbortController();
    let retry: ReturnType<typeof setTimeout> | undefined;
    async function follow(): Promise<void> {
      const events = tickscan.subscribe<Data, object>(
        operation as Operation<Data, object>,
        JSON.parse(variablesJson),
        leaving,
      );
      try {
        for await (const event of events) handle(event);
      } catch (thrown) {
        const error = thrown as TickscanError;
        handle({ type: "error", error });
        recheckKeyAfter(error);
        if (!PERMANENT_ERRORS.includes(error.code)) retry = setTimeout(follow, RESUBSCRIBE_MS);
      }
    }
    void follow();
    return () => {
      leaving.abort();
      clearTimeout(retry);
    };
  }, [operation, variablesJson]);
}

export interface Latest<Data> {
  readonly data?: Data;
  readonly warnings?: readonly Warning[];
  /** Why `data` is no longer kept up to date. The next value clears it. */
  readonly problem?: { readonly code?: ErrorCode; readonly message: string };
}

/**
 * The newest value of a stream of states. Give the component a `key` if the variables can change.
 */
export function useLatest<Data, Variables extends object>(
  operation: Operation<Data, Variables>,
  variables: NoInfer<Variables>,
): Latest<Data> {
  const [latest, setLatest] = useState<Latest<Data>>({});
  useEvents(operation, variables, (event) =>
    setLatest((before) =>
      event.type === "data"
        ? event
        : { ...before, problem: event.type === "gap" ? event : event.error },
    ),
  );
  return latest;
}
