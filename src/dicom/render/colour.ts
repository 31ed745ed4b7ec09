// Converts palette, RGB and YBR frames to 8-bit RGB.

import type { Dataset } from "../dataset.ts";
import type { Frame } from "../pixels/decode.ts";
import { lookUp, readLookupTable } from "./lookup.ts";

export function renderPalette({ data }: Frame, dataset: Dataset): Uint8ClampedArray {
  const signed = dataset.number("PixelRepresentation") === 1;
  const rgb = new Uint8ClampedArray(data.length * 3);
  for (const [channel, colour] of ["Red", "Green", "Blue"].entries()) {
    const lookup = readLookupTable(dataset, `${colour}PaletteColorLookupTable`, signed);
    const scale = 255 / lookup.maxOutput;
    for (let at = 0; at < data.length; at++) {
      rgb[3 * at + channel] = lookUp(lookup, data[at] as number) * scale;
    }
  }
  return rgb;
}

export function renderRgb({ data, bitsStored }: Frame): Uint8ClampedArray {
  const scale = 255 / (2 ** bitsStored - 1);
  const rgb = new Uint8ClampedArray(data.length);
  for (let at = 0; at < data.length; at++) rgb[at] = (data[at] as number) * scale;
  return rgb;
}

/**
 * The inverse of the equations in PS3.3 C.7.6.3.1.2. The partial range has black at 16 and white at
 * 235.
 */
export function renderYbr({
  data,
  bitsStored,
  photometricInterpretation,
}: Frame): Uint8ClampedArray {
  const scale = 255 / (2 ** bitsStored - 1);
  const neutral = 2 ** (bitsStored - 1);
  const isPartial = photometricInterpretation.startsWith("YBR_PARTIAL");
  const [black, lumaGain, chromaGain] = isPartial ? [16, 255 / 219, 255 / 224] : [0, 1, 1];
  const rgb = new Uint8ClampedArray(data.length);
  for (let at = 0; at < data.length; at += 3) {
    const luma = ((data[at] as number) * scale - black) * lumaGain;
    const blue = ((data[at + 1] as number) - neutral) * scale * chromaGain;
    const red = ((data[at + 2] as number) - neutral) * scale * chromaGain;
    rgb[at] = luma + 1.402 * red;
    rgb[at + 1] = luma - 0.344136 * blue - 0.714136 * red;
    rgb[at + 2] = luma + 1.772 * blue;
  }
  return rgb;
}
