// The console's API client, its query cache, and the stored API key.
import { QueryCache, QueryClient } from "@tanstack/react-query";
import { type ErrorCode, Tickscan, TickscanError, ViewerDocument } from "../../sdk/index.ts";

const API_KEY_STORAGE_NAME = "tickscan.key";

export const storedKey =
  sessionStorage.getItem(API_KEY_STORAGE_NAME) ??
  localStorage.getItem(API_KEY_STORAGE_NAME) ??
  undefined;

/** Relative to the page, so that it also works under a proxy's path. */
export const connect = (key: string | undefined): Tickscan =>
  // Each page shows the warnings of its own results.
  new Tickscan({ url: new URL("graphql", location.href).href, key, onWarning: () => {} });

export const tickscan = connect(storedKey);

export const errorCodeOf = (error: unknown): ErrorCode | undefined =>
  error instanceof TickscanError ? error.code : undefined;

export const queryClient: QueryClient = new QueryClient({
  // The server is often on this machine, where it answers without a network.
  defaultOptions: {
    queries: { retry: false, networkMode: "always" },
    mutations: { networkMode: "always" },
  },
  queryCache: new QueryCache({
    onError: (error, { queryKey: [text] }) => {
      if (text !== ViewerDocument.toString()) recheckKeyAfter(error);
    },
  }),
});

/**
 * The key may have been revoked, or the server may have begun to require one. The viewer query is
 * repeated, and its failure shows the key form.
 */
export function recheckKeyAfter(error: unknown): void {
  if (errorCodeOf(error) === "UNAUTHENTICATED") {
    void queryClient.refetchQueries({ queryKey: [ViewerDocument.toString()] });
  }
}

/** Reloads the page, so that data read with one key is not shown under another. */
export function switchKey(key?: string, remember = false): void {
  sessionStorage.clear();
  localStorage.removeItem(API_KEY_STORAGE_NAME);
  if (key) (remember ? localStorage : sessionStorage).setItem(API_KEY_STORAGE_NAME, key);
  location.reload();
}
