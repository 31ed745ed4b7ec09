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
export function useSubscription<Data, Variables extends object>(
  operation: Operation<Data, Variables>,
  variables: NoInfer<Variables>,
  onEvent: (event: SubscriptionEvent<Data>) => void,
): void {
  const handle = useEffectEvent(onEvent);
  const variablesJson = JSON.stringify(variables);
  useEffect(() => {
    const unsubscribe = new AbortController();
    let retry: ReturnType<typeof setTimeout> | undefined;
    async function consumeEvents(): Promise<void> {
      const events = tickscan.subscribe<Data, object>(
        operation as Operation<Data, object>,
        JSON.parse(variablesJson),
        unsubscribe,
      );
      try {
        for await (const event of events) handle(event);
      } catch (thrown) {
        const error = thrown as TickscanError;
        handle({ type: "error", error });
        recheckKeyAfter(error);
        if (!PERMANENT_ERRORS.includes(error.code)) {
          retry = setTimeout(consumeEvents, RESUBSCRIBE_MS);
        }
      }
    }
    void consumeEvents();
    return () => {
      unsubscribe.abort();
      clearTimeout(retry);
    };
  }, [operation, variablesJson]);
}

export interface StreamState<Data> {
  readonly data?: Data;
  readonly warnings?: readonly Warning[];
  /**
   * Why `data` is no longer kept up to date: an error, or a gap (a period in which events may have
   * been lost). The next value clears it.
   */
  readonly problem?: { readonly code?: ErrorCode; readonly message: string };
}

/**
 * Subscribes, and returns only the newest value. Give the component a `key` if the variables can
 * change.
 */
export function useStreamState<Data, Variables extends object>(
  operation: Operation<Data, Variables>,
  variables: NoInfer<Variables>,
): StreamState<Data> {
  const [latest, setLatest] = useState<StreamState<Data>>({});
  useSubscription(operation, variables, (event) =>
    setLatest((before) =>
      event.type === "data"
        ? event
        : { ...before, problem: event.type === "gap" ? event : event.error },
    ),
  );
  return latest;
}
