import { type FetchQueryOptions, keepPreviousData, useQuery } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import { InstanceDisplayDocument, type InstanceFragment } from "../../sdk/index.ts";
import { queryClient, tickscan } from "../api/client.ts";
import { loadBitmap } from "./picture.tsx";

const CACHE_MS = 20_000;

/** One frame of a series, or an instance without frames. */
export interface Slice {
  readonly index: number;
  readonly instance: InstanceFragment;
  /** Counted from 1. */
  readonly frame: number;
}

/** The range of pixel values that is shown from black to white. */
export interface ImageWindow {
  readonly center: number;
  readonly width: number;
}

/** A rendered slice and its display settings. */
export interface RenderedSlice {
  readonly slice: Slice;
  /** Absent when the file's default window is used. */
  readonly window?: ImageWindow;
  /** The file's default window. Only greyscale images have one. */
  readonly defaultWindow?: ImageWindow;
  /** A pixel's height divided by its width. */
  readonly aspect: number;
  readonly bitmap?: ImageBitmap;
}

export const slicesOf = (instances: readonly InstanceFragment[]): Slice[] =>
  instances
    .flatMap((instance) =>
      Array.from({ length: instance.frameCount || 1 }, (_, at) => ({ instance, frame: at + 1 })),
    )
    .map((slice, index) => ({ ...slice, index }));

function viewQuery(
  slice: Slice,
  window: ImageWindow | undefined,
): FetchQueryOptions<RenderedSlice> {
  const {
    instance: { uid, url, frameCount },
    frame,
    index,
  } = slice;
  return {
    queryKey: [url, frame, index, window],
    staleTime: CACHE_MS,
    gcTime: CACHE_MS,
    queryFn: async (): Promise<RenderedSlice> => {
      if (frameCount === 0) return { slice, aspect: 1 };
      const { data } = await queryClient.fetchQuery({
        queryKey: [url, "display"],
        queryFn: () => tickscan.query(InstanceDisplayDocument, { uid }),
        staleTime: CACHE_MS,
      });
      const defaultWindow = data.instance?.defaultWindow ?? undefined;
      const applied = defaultWindow && window;
      const [pixelHeight = 0, pixelWidth = 0] =
        data.instance?.pixelSpacing?.numbers ?? data.instance?.pixelAspectRatio?.numbers ?? [];
      const query = applied
        ? `?window=${encodeURIComponent(`${applied.center},${applied.width},linear`)}`
        : "";
      const bitmap = await loadBitmap(`${url}/frames/${frame}/rendered${query}`);
      return {
        slice,
        window: applied,
        defaultWindow,
        aspect: pixelHeight > 0 && pixelWidth > 0 ? pixelHeight / pixelWidth : 1,
        bitmap,
      };
    },
  };
}

/**
 * Requests one image at a time and skips to the newest, so that dragging does not queue requests.
 */
export function useRenderedSlice(
  slices: readonly Slice[],
  index: number,
  window: ImageWindow | undefined,
): { view?: RenderedSlice; error: Error | null } {
  const slice = slices[index] as Slice;
  const [requested, setRequested] = useState({ slice, window });
  const { data, error, isFetching } = useQuery({
    ...viewQuery(requested.slice, requested.window),
    placeholderData: keepPreviousData,
  });
  const isCurrent = requested.slice === slice && requested.window === window;
  useEffect(() => {
    if (isFetching) return;
    if (!isCurrent) {
      setRequested({ slice, window });
      return;
    }
    for (const neighbour of [slices[index + 1], slices[index - 1]]) {
      if (neighbour) void queryClient.prefetchQuery(viewQuery(neighbour, window));
    }
  }, [isFetching, isCurrent, slices, slice, index, window]);
  return { view: error ? undefined : data, error };
}
