import type { Dataset } from "../dataset.ts";
import { DicomError } from "../errors.ts";
import type { Frame } from "../pixels/decode.ts";
import type { Samples } from "../pixels/samples.ts";
import { lookUp, readLookup } from "./lookup.ts";

/** The range of values to show, after the rescale: Hounsfield units, for CT. */
export interface VoiWindow {
  readonly center: number;
  readonly width: number;
  /** Default: LINEAR. */
  readonly function?: "LINEAR" | "LINEAR_EXACT" | "SIGMOID";
}

type Transform = (value: number) => number;

/** The greyscale pipeline (PS3.4 N.2): modality transform, VOI transform, then polarity. */
export function renderGrey(
  frame: Frame,
  dataset: Dataset,
  index: number,
  window?: VoiWindow,
): Uint8ClampedArray {
  const { data } = frame;
  const [min, max] = rangeOf(data);
  const rescaling = functionalGroup(dataset, index, "PixelValueTransformationSequence");
  const signed = dataset.number("PixelRepresentation") === 1;
  const modality = modalityTransform(rescaling, signed);
  const isFloat = data instanceof Float32Array || data instanceof Float64Array;
  const presets = functionalGroup(dataset, index, "FrameVOILUTSequence");
  const voi = window
    ? windowTransform(validateWindow(window), isFloat)
    : (storedVoi(presets, canBeNegative(rescaling, signed), isFloat) ?? fullRange(data, modality));
  // A MONOCHROME1 image may also have the shape INVERSE. It is still inverted only once (PS3.3
  // C.8.11.3.1.2).
  const isInverted =
    frame.photometricInterpretation === "MONOCHROME1" ||
    dataset.string("PresentationLUTShape") === "INVERSE";
  const shade: Transform = (stored) =>
    255 * (isInverted ? 1 - voi(modality(stored)) : voi(modality(stored)));

  const shades = new Uint8ClampedArray(data.length);
  if (data.BYTES_PER_ELEMENT > 2) {
    for (let at = 0; at < data.length; at++) shades[at] = shade(data[at] as number);
  } else {
    const table = Uint8ClampedArray.from({ length: max - min + 1 }, (_, offset) =>
      shade(min + offset),
    );
    for (let at = 0; at < data.length; at++) {
      shades[at] = table[(data[at] as number) - min] as number;
    }
  }
  return shades;
}

/** Enhanced images keep their transforms for each frame, or once for all (PS3.3 C.7.6.16). */
function functionalGroup(dataset: Dataset, index: number, keyword: string): Dataset {
  return (
    dataset.items("PerFrameFunctionalGroupsSequence")[index]?.items(keyword)[0] ??
    dataset.items("SharedFunctionalGroupsSequence")[0]?.items(keyword)[0] ??
    dataset
  );
}

function modalityTransform(source: Dataset, signed: boolean): Transform {
  const [table] = source.items("ModalityLUTSequence");
  if (table) {
    const lookup = readLookup(table, "LUT", signed);
    return (stored) => lookUp(lookup, stored);
  }
  const slope = source.number("RescaleSlope") ?? 1;
  const intercept = source.number("RescaleIntercept") ?? 0;
  return (stored) => stored * slope + intercept;
}

/** Whether the output of the modality transform can be negative (PS3.3 C.11.2.1.1). */
function canBeNegative(source: Dataset, signed: boolean): boolean {
  if (source.items("ModalityLUTSequence").length > 0) return false;
  return signed || (source.number("RescaleIntercept") ?? 0) < 0;
}

function storedVoi(source: Dataset, signedInput: boolean, isFloat: boolean): Transform | undefined {
  const [table] = source.items("VOILUTSequence");
  if (table) {
    const lookup = readLookup(table, "LUT", signedInput);
    return (value) => lookUp(lookup, value) / lookup.top;
  }
  const center = source.number("WindowCenter");
  const width = source.number("WindowWidth");
  if (center === undefined || width === undefined || width <= 0) return undefined;
  const shape = source.string("VOILUTFunction") as VoiWindow["function"];
  return windowTransform({ center, width, function: shape }, isFloat);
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

function fullRange(data: Samples, modality: Transform): Transform {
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
