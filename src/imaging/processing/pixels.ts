import { asBuffer } from "../../dicom/bytes.ts";
import type { Dataset, RenderOptions, VoiWindow } from "../../dicom/index.ts";
import { detached, openLazily } from "./open.ts";

/** A frame, counted from 0, as it is stored or with its compression undone. */
export async function readFrame(input: {
  path: string;
  frame: number;
  decode: boolean;
}): Promise<Uint8Array> {
  const file = await openLazily(input.path);
  if (!input.decode) return detached(await file.readFrame(input.frame));
  return detached(asBuffer((await file.decodeFrame(input.frame)).data));
}

/** A PNG, or with a `quality` a JPEG. */
export async function render(
  input: RenderOptions & { path: string; quality?: number },
): Promise<Uint8Array> {
  const png = await (await openLazily(input.path)).render(input);
  return detached(input.quality === undefined ? png : await toJpeg(png, input.quality));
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

/** Where a viewer's sliders start: the file's first window, else the first frame's whole range. */
export async function defaultWindow(path: string): Promise<VoiWindow> {
  const file = await openLazily(path);
  const presets = ofFirstFrame(file.dataset, "FrameVOILUTSequence");
  const [center, width] = [presets.number("WindowCenter"), presets.number("WindowWidth")];
  if (center !== undefined && width !== undefined && width > 0) return { center, width };

  const rescaling = ofFirstFrame(file.dataset, "PixelValueTransformationSequence");
  const tableBits = rescaling.items("ModalityLUTSequence")[0]?.numbers("LUTDescriptor")[2];
  if (tableBits) return { center: 2 ** (tableBits - 1), width: 2 ** tableBits };
  let [least, most] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of (await file.decodeFrame(0)).data) {
    if (Number.isFinite(value)) [least, most] = [Math.min(least, value), Math.max(most, value)];
  }
  const slope = rescaling.number("RescaleSlope") ?? 1;
  return {
    center: ((least + most) / 2 || 0) * slope + (rescaling.number("RescaleIntercept") ?? 0),
    width: Math.max(0, most - least) * Math.abs(slope) || 1,
  };
}

function ofFirstFrame(dataset: Dataset, keyword: string): Dataset {
  const groups = ["PerFrameFunctionalGroupsSequence", "SharedFunctionalGroupsSequence"];
  return groups.flatMap((group) => dataset.items(group)[0]?.items(keyword) ?? [])[0] ?? dataset;
}
