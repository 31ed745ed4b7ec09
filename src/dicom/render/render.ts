// Renders a decoded frame as a PNG image.
import { copyToNewBuffer } from "../bytes.ts";
import type { Dataset } from "../dataset.ts";
import { DicomError } from "../errors.ts";
import type { Frame } from "../pixels/decode.ts";
import { unsupportedPixelsError } from "../pixels/image.ts";
import { renderPalette, renderRgb, renderYbr } from "./colour.ts";
import { renderGrey } from "./grey.ts";
import type { VoiWindow } from "./presets.ts";

export interface RenderOptions {
  /** Counted from 0. Default: 0. */
  readonly frame?: number | undefined;
  /**
   * For greyscale images. Default: the file's first VOI table or window, else the frame's whole
   * range.
   */
  readonly window?: VoiWindow | undefined;
  /** Shrinks the picture to fit, keeping its aspect ratio. It is never enlarged. */
  readonly fit?: { readonly width: number; readonly height: number } | undefined;
}

interface Picture {
  readonly width: number;
  readonly height: number;
  readonly channels: number;
  readonly data: Uint8ClampedArray;
}

export async function renderPng(
  frame: Frame,
  dataset: Dataset,
  options: RenderOptions,
): Promise<Uint8Array> {
  const { columns: width, rows: height } = frame;
  const data = toDisplayValues(frame, dataset, options);
  const picture = { width, height, channels: data.length / (width * height), data };
  const { encode } = await import("fast-png");
  return copyToNewBuffer(encode(options.fit ? shrink(picture, options.fit) : picture));
}

function toDisplayValues(
  frame: Frame,
  dataset: Dataset,
  options: RenderOptions,
): Uint8ClampedArray {
  const { photometricInterpretation: kind, samplesPerPixel } = frame;
  if (samplesPerPixel === 1 && /^MONOCHROME[12]$/.test(kind)) {
    return renderGrey(frame, dataset, options.frame ?? 0, options.window);
  }
  if (samplesPerPixel === 1 && kind === "PALETTE COLOR") return renderPalette(frame, dataset);
  if (samplesPerPixel === 3 && kind === "RGB") return renderRgb(frame);
  if (samplesPerPixel === 3 && (kind === "YBR_FULL" || kind === "YBR_PARTIAL_422")) {
    return renderYbr(frame);
  }
  throw unsupportedPixelsError(
    `its Photometric Interpretation cannot be rendered from ${samplesPerPixel} samples a pixel`,
  );
}

/** Downscales by averaging the source pixels under each new pixel, which avoids aliasing. */
function shrink(source: Picture, fit: NonNullable<RenderOptions["fit"]>): Picture {
  if (!(fit.width >= 1 && fit.height >= 1)) {
    throw new DicomError("INVALID_ARGUMENT", "the size to fit must be at least 1 by 1");
  }
  const scale = Math.min(
    Math.floor(fit.width) / source.width,
    Math.floor(fit.height) / source.height,
  );
  if (scale >= 1) return source;
  const { channels } = source;
  const width = Math.max(1, Math.round(source.width * scale));
  const height = Math.max(1, Math.round(source.height * scale));
  const sums = new Float64Array(width * height * channels);
  const counts = new Uint32Array(width * height);
  let from = 0;
  for (let y = 0; y < source.height; y++) {
    const row = Math.floor((y * height) / source.height) * width;
    for (let x = 0; x < source.width; x++) {
      const pixel = row + Math.floor((x * width) / source.width);
      (counts[pixel] as number)++;
      for (let to = pixel * channels; to < (pixel + 1) * channels; to++) {
        (sums[to] as number) += source.data[from++] as number;
      }
    }
  }
  const data = Uint8ClampedArray.from(
    sums,
    (sum, at) => sum / (counts[Math.floor(at / channels)] as number),
  );
  return { width, height, channels, data };
}
