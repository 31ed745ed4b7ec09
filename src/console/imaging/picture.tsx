import { useQuery } from "@tanstack/react-query";
import { type ReactNode, useLayoutEffect, useRef } from "react";
import { tickscan } from "../api/client.ts";

/**
 * Fetches the image, because an `img` element cannot send the API key. It asks for PNG, because
 * JPEG would change the pixels.
 */
export async function loadBitmap(url: string, signal?: AbortSignal): Promise<ImageBitmap> {
  return createImageBitmap(await tickscan.download(url, { accept: "image/png", signal }));
}

interface Props {
  readonly bitmap: ImageBitmap;
  readonly label: string;
  /** A pixel's height divided by its width. */
  readonly aspect?: number;
}

/** Draws in a layout effect, so that the image and its caption always change together. */
export function Picture({ bitmap, label, aspect = 1 }: Props): ReactNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  const width = Math.round(bitmap.width / Math.min(1, aspect));
  const height = Math.round(bitmap.height * Math.max(1, aspect));
  useLayoutEffect(
    () => canvas.current?.getContext("2d")?.drawImage(bitmap, 0, 0, width, height),
    [bitmap, width, height],
  );
  return <canvas ref={canvas} role="img" aria-label={label} width={width} height={height} />;
}

/** Stays blank for an instance without an image, such as a report. */
export function Thumbnail({ url }: { readonly url: string }): ReactNode {
  const { data } = useQuery({
    queryKey: [url],
    queryFn: ({ signal }) => loadBitmap(url, signal),
    staleTime: Infinity,
  });
  return (
    <span className="thumbnail" aria-hidden>
      {data && <Picture bitmap={data} label="" />}
    </span>
  );
}
