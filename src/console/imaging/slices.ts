import { type FetchQueryOptions, keepPreviousData, useQuery } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import { InstanceDisplayDocument, type InstanceFragment } from "../../sdk/index.ts";
import { queries, tickscan } from "../api/client.ts";
import { loadBitmap } from "./picture.tsx";

const KEPT_MS = 20_000;

/** One frame of a series, or an instance without frames. */
export interface Slice {
  readonly index: number;
  readonly instance: InstanceFragment;
  /** Counted from 1. */
  readonly frame: number;
}

export interface ImageWindow {
  readonly center: number;
  readonly width: number;
}

/** A rendered slice and its display settings. */
export interface View {
  readonly slice: Slice;
  /** Absent when the file's default window is used. */
  readonly window?: ImageWindow;
  /** The file's default window. Only greyscale images have one. */
  readonly defaultWindow?: ImageWindow;
  readonly aspect: number;
  readonly bitmap?: ImageBitmap;
}

export const slicesOf = (instances: readonly InstanceFragment[]): Slice[] =>
  instances
    .flatMap((instance) =>
      Array.from({ length: instance.frameCount || 1 }, (_, at) => ({ instance, frame: at + 1 })),
    )
    .map((slice, index) => ({ ...slice, index }));

function viewQuery(slice: Slice, window: ImageWindow | undefined): FetchQueryOptions<View> {
  const {
    instance: { uid, url, frameCount },
    frame,
    index,
  } = slice;
  return {
    queryKey: [url, frame, index, window],
    staleTime: KEPT_MS,
    gcTime: KEPT_MS,
    queryFn: async (): Promise<View> => {
      if (frameCount === 0) return { slice, aspect: 1 };
      const { data } = await queries.fetchQuery({
        queryKey: [url, "display"],
        queryFn: () => tickscan.query(InstanceDisplayDocument, { uid }),
        staleTime: KEPT_MS,
      });
      const defaultWindow = data.instance?.defaultWindow ?? undefined;
      const applied = defaultWindow && window;
      const [tall = 0, wide = 0] =
        data.instance?.pixelSpacing?.numbers ?? data.instance?.pixelAspectRatio?.numbers ?? [];
      const query = applied
        ? `?window=${encodeURIComponent(`${applied.center},${applied.width},linear`)}`
        : "";
      const bitmap = await loadBitmap(`${url}/frames/${frame}/rendered${query}`);
      return {
        slice,
        window: applied,
        defaultWindow,
        aspect: tall > 0 && wide > 0 ? tall / wide : 1,
        bitmap,
      };
    },
  };
}

/**
 * Requests one image at a time and skips to the newest, so that dragging does not queue requests.
 */
export function useView(
  slices: readonly Slice[],
  index: number,
  window: ImageWindow | undefined,
): { view?: View; error: Error | null } {
  const slice = slices[index] as Slice;
  const [asked, ask] = useState({ slice, window });
  const { data, error, isFetching } = useQuery({
    ...viewQuery(asked.slice, asked.window),
    placeholderData: keepPreviousData,
  });
  const isCurrent = asked.slice === slice && asked.window === window;
  useEffect(() => {
    if (isFetching) return;
    if (!isCurrent) {
      ask({ slice, window });
      return;
    }
    for (const near of [slices[index + 1], slices[index - 1]]) {
      if (near) void queries.prefetchQuery(viewQuery(near, window));
    }
  }, [isFetching, isCurrent, slices, slice, index, window]);
  return { view: error ? undefined : data, error };
}
