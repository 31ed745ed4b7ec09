import type { Dataset } from "../dataset.ts";
import { DicomError } from "../errors.ts";
import type { Frame } from "../pixels/decode.ts";
import type { Samples } from "../pixels/samples.ts";
import { lookUp } from "./lookup.ts";
import { type Presets, readPresets, type VoiWindow } from "./presets.ts";

type Transform = (value: number) => number;

/**
 * Renders a greyscale frame (PS3.4 N.2): the modality transform (to units such as Hounsfield),
 * then the VOI (values of interest) transform to brightness, then inversion if needed.
 */
export function renderGrey(
  frame: Frame,
  dataset: Dataset,
  index: number,
  window?: VoiWindow,
): Uint8ClampedArray {
  const { data } = frame;
  const [min, max] = rangeOf(data);
  const presets = readPresets(dataset, index);
  const modality = modalityTransform(presets);
  const isFloat = data instanceof Float32Array || data instanceof Float64Array;
  const voi = window
    ? windowTransform(validateWindow(window), isFloat)
    : (voiFromFile(presets, isFloat) ?? fullRangeTransform(data, modality));
  // A MONOCHROME1 image may also have the Presentation LUT Shape INVERSE. It is still inverted only
  // once (PS3.3 C.8.11.3.1.2).
  const isInverted =
    frame.photometricInterpretation === "MONOCHROME1" ||
    dataset.string("PresentationLUTShape") === "INVERSE";
  const toGreyLevel: Transform = (stored) =>
    255 * (isInverted ? 1 - voi(modality(stored)) : voi(modality(stored)));

  const greyLevels = new Uint8ClampedArray(data.length);
  if (data.BYTES_PER_ELEMENT > 2) {
    for (let at = 0; at < data.length; at++) greyLevels[at] = toGreyLevel(data[at] as number);
  } else {
    const table = Uint8ClampedArray.from({ length: max - min + 1 }, (_, offset) =>
      toGreyLevel(min + offset),
    );
    for (let at = 0; at < data.length; at++) {
      greyLevels[at] = table[(data[at] as number) - min] as number;
    }
  }
  return greyLevels;
}

function modalityTransform({ modalityTable, rescale }: Presets): Transform {
  if (modalityTable) return (stored) => lookUp(modalityTable, stored);
  return (stored) => stored * rescale.slope + rescale.intercept;
}

function voiFromFile({ voiTable, window }: Presets, isFloat: boolean): Transform | undefined {
  if (voiTable) return (value) => lookUp(voiTable, value) / voiTable.maxOutput;
  return window && windowTransform(window, isFloat);
}

function validateWindow(window: VoiWindow): VoiWindow {
  const { center, width } = window;
  if (!Number.isFinite(center) || !Number.isFinite(width) || width <= 0) {
    throw new DicomError("INVALID_ARGUMENT", "a window needs a finite center and a width above 0");
  }
  if (![undefined, "LINEAR", "LINEAR_EXACT", "SIGMOID"].includes(window.function)) {
    throw new DicomError(
      "INVALID_ARGUMENT",
      "a window's function is LINEAR, LINEAR_EXACT or SIGMOID",
    );
  }
  return window;
}

/**
 * PS3.3 C.11.2.1.2 and C.11.2.1.3. The result runs from 0 to 1 within the window, and is clamped
 * later.
 */
function windowTransform(
  { center, width, function: shape }: VoiWindow,
  isFloat: boolean,
): Transform {
  if (shape === "SIGMOID") return (value) => 1 / (1 + Math.exp((-4 * (value - center)) / width));
  // LINEAR assumes integer values. It would show fractions from 0 to 1 as only black and white.
  if (shape === "LINEAR_EXACT" || isFloat || width < 1) {
    return (value) => (value - center) / width + 0.5;
  }
  if (width === 1) return (value) => (value > center - 0.5 ? 1 : 0);
  return (value) => (value - (center - 0.5)) / (width - 1) + 0.5;
}

function fullRangeTransform(data: Samples, modality: Transform): Transform {
  const [min, max] = rangeOf(data, modality);
  return (value) => (max > min ? (value - min) / (max - min) : 0);
}

function rangeOf(data: Samples, transform?: Transform): [number, number] {
  let min = Number.POSITIVE_INFINITY;
  let max = Number.NEGATIVE_INFINITY;
  for (let at = 0; at < data.length; at++) {
    const value = transform ? transform(data[at] as number) : (data[at] as number);
    if (!Number.isFinite(value)) continue;
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return [min, max];
}
