import { useSyncExternalStore } from "react";

/**
 * The console keeps its path and parameters in the URL's hash, such as
 * `#/stocks/005930?date=2026-01-02`. Wouter's own hash hook would move the parameters before the
 * hash, where they would stay after the user goes to another page.
 */
function subscribe(onChange: () => void): () => void {
  addEventListener("hashchange", onChange);
  return () => removeEventListener("hashchange", onChange);
}

const currentUrl = (): URL => new URL(`/${location.hash.replace(/^#?\/*/, "")}`, "http://console");

/** With `replace`, the new URL replaces the current one in the browser's history. */
function navigate(to: string, { replace = false }: { replace?: boolean } = {}): void {
  history[replace ? "replaceState" : "pushState"](null, "", `#${to}`);
  dispatchEvent(new HashChangeEvent("hashchange"));
}

/** The router's `hook`. */
export function useHashPath(): [string, typeof navigate] {
  return [useSyncExternalStore(subscribe, () => currentUrl().pathname), navigate];
}

/** The router's `searchHook`, so that wouter's `useSearch` and `useSearchParams` read the hash. */
export const useHashSearch = (): string =>
  useSyncExternalStore(subscribe, () => currentUrl().search);

export const hashHref = (path: string): string => `#${path}`;
