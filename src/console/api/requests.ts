import {
  type UseMutationResult,
  useInfiniteQuery,
  useMutation,
  useQuery,
} from "@tanstack/react-query";
import {
  type Connection,
  type Operation,
  type Paged,
  type Result,
  TickscanError,
  type Warning,
} from "../../sdk/index.ts";
import { queryClient, tickscan } from "./client.ts";

/** After a failed refresh it has both the earlier `data` and the `error`. */
export interface QueryState<Data> {
  readonly data: Data | undefined;
  readonly warnings: readonly Warning[];
  readonly error: Error | null;
  reload(): void;
}

export interface PagedQueryState<Data, Node> extends QueryState<Data> {
  readonly nodes: readonly Node[];
  /** Absent at the end of the list. */
  readonly loadMore?: () => void;
  readonly loadingMore: boolean;
}

interface Options {
  readonly refreshMs?: number;
  readonly enabled?: boolean;
}

/** Runs a query. With `partial`, the fields that succeeded are returned together with the error. */
export function useApiQuery<Data, Variables extends object>(
  operation: Operation<Data, Variables>,
  variables: NoInfer<Variables>,
  { refreshMs, enabled, partial }: Options & { readonly partial?: boolean } = {},
): QueryState<Data> {
  const {
    data: result,
    error,
    refetch,
  } = useQuery({
    queryKey: [operation.toString(), variables],
    queryFn: ({ signal }) =>
      tickscan.query<Data, object>(operation as Operation<Data, object>, variables, { signal }),
    refetchInterval: refreshMs,
    enabled,
  });
  const partialData =
    partial && error instanceof TickscanError ? (error.data as Data | undefined) : undefined;
  return {
    data: partialData ?? result?.data,
    warnings: result?.warnings ?? [],
    error,
    reload: () => void refetch(),
  };
}

/** Loads a connection one page at a time. `data` is the first page's data. */
export function usePagedQuery<Data, Variables extends object, Node>(
  operation: Operation<Data, Variables>,
  variables: NoInfer<Paged<Variables>>,
  connectionOf: (data: Data) => Connection<Node> | null | undefined,
  { refreshMs, enabled }: Options = {},
): PagedQueryState<Data, Node> {
  const list = useInfiniteQuery({
    queryKey: [operation.toString(), variables, "pages"],
    queryFn: ({ pageParam: after, signal }) =>
      tickscan.query<Data, object>(
        operation as Operation<Data, object>,
        { ...variables, after },
        { signal },
      ),
    initialPageParam: null as string | null,
    getNextPageParam: ({ data }: Result<Data>) => {
      const pageInfo = connectionOf(data)?.pageInfo;
      return pageInfo?.hasNextPage ? pageInfo.endCursor : null;
    },
    refetchInterval: refreshMs,
    enabled,
  });
  const pages = list.data?.pages ?? [];
  return {
    data: pages[0]?.data,
    nodes: pages.flatMap(({ data }) => connectionOf(data)?.nodes ?? []),
    warnings: pages.flatMap(({ warnings }) => warnings),
    error: list.error,
    reload: () => void list.refetch(),
    loadMore: list.hasNextPage ? () => void list.fetchNextPage() : undefined,
    loadingMore: list.isFetchingNextPage,
  };
}

/** Runs a mutation, then refetches every query on the page. */
export function useApiMutation<Data, Variables extends object>(
  operation: Operation<Data, Variables>,
  onDone?: (data: Data) => void,
): UseMutationResult<Result<Data>, Error, Variables> {
  return useMutation({
    mutationFn: (variables: Variables) =>
      tickscan.mutate<Data, object>(operation as Operation<Data, object>, variables),
    onSuccess: ({ data }) => onDone?.(data),
    onSettled: () => void queryClient.invalidateQueries(),
  });
}
