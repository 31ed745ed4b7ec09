// Worker thread tasks that read, decode and render frames.
import { asBuffer } from "../../dicom/bytes.ts";
import type { RenderOptions, VoiWindow } from "../../dicom/index.ts";
import { packBits } from "../../dicom/pixels/samples.ts";
import { readPresets } from "../../dicom/render/presets.ts";
import { openLazily, withOwnMemory } from "./open.ts";

/** A frame, counted from 0, as it is stored or decompressed. */
export async function readFrame(input: {
  path: string;
  frame: number;
  decode: boolean;
}): Promise<Uint8Array> {
  const file = await openLazily(input.path);
  if (!input.decode) return withOwnMemory(await file.readFrame(input.frame));
  const { data } = await file.decodeFrame(input.frame);
  if (file.dataset.number("BitsAllocated") !== 1) return withOwnMemory(asBuffer(data));
  const packed = new Uint8Array(Math.ceil(data.length / 8));
  packBits(data, packed);
  return packed;
}

/** A PNG, or with a `quality` a JPEG. */
export async function render(
  input: RenderOptions & { path: string; quality?: number },
): Promise<Uint8Array> {
  const png = await (await openLazily(input.path)).render(input);
  return withOwnMemory(input.quality === undefined ? png : await toJpeg(png, input.quality));
}

async function toJpeg(png: Uint8Array, quality: number): Promise<Uint8Array> {
  const [{ decode }, { encode }] = await Promise.all([import("fast-png"), import("jpeg-js")]);
  const { width, height, channels, data } = decode(png);
  const rgba = new Uint8Array(width * height * 4);
  for (let pixel = 0; pixel < width * height; pixel++) {
    for (let channel = 0; channel < 3; channel++) {
      rgba[pixel * 4 + channel] = data[pixel * channels + (channel % channels)] as number;
    }
  }
  return encode({ width, height, data: rgba }, quality).data;
}

/** A viewer's initial window: the file's first window, else the first frame's whole range. */
export async function defaultWindow(path: string): Promise<VoiWindow> {
  const file = await openLazily(path);
  const { window, modalityTable, rescale } = readPresets(file.dataset, 0);
  if (window) return { center: window.center, width: window.width };
  if (modalityTable) {
    return { center: (modalityTable.maxOutput + 1) / 2, width: modalityTable.maxOutput + 1 };
  }
  let [lowest, highest] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of (await file.decodeFrame(0)).data) {
    if (Number.isFinite(value)) {
      [lowest, highest] = [Math.min(lowest, value), Math.max(highest, value)];
    }
  }
  return {
    center: ((lowest + highest) / 2 || 0) * rescale.slope + rescale.intercept,
    width: Math.max(0, highest - lowest) * Math.abs(rescale.slope) || 1,
  };
}
