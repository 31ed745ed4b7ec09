import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import type { BacktestReportQuery } from "../../sdk/index.ts";
import type { PagedQueryState } from "../api/requests.ts";

export const PAGE_SIZE = 30;
/** These pages are smaller, because each rebalance includes all its holdings. */
export const REBALANCES_PAGE_SIZE = 24;

export type Report = BacktestReportQuery["backtest"];

interface Page<Node> {
  readonly nodes: readonly Node[];
  readonly pageInfo: { readonly hasNextPage: boolean; readonly endCursor: string | null };
}

/**
 * Continues a list whose first page came with the report. `usePagedQuery` would ask for the first
 * page again, and a request without a cursor runs the whole backtest.
 */
export function useMorePages<Node>(
  first: Page<Node>,
  fetchPage: (after: string | null) => Promise<Page<Node>>,
): PagedQueryState<Page<Node>, Node> {
  const [pages, setPages] = useState([first]);
  const { pageInfo } = pages.at(-1) ?? first;
  const next = useMutation({
    mutationFn: fetchPage,
    onSuccess: (page) => setPages((before) => [...before, page]),
  });
  const loadMore = (): void => next.mutate(pageInfo.endCursor);
  return {
    data: first,
    nodes: pages.flatMap(({ nodes }) => nodes),
    warnings: [],
    error: next.error,
    reload: loadMore,
    loadMore: pageInfo.hasNextPage ? loadMore : undefined,
    loadingMore: next.isPending,
  };
}
