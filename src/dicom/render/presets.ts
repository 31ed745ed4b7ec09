// Reads the greyscale transforms that a file specifies. One that cannot be used is ignored, and
// `DicomFile.warnings` reports it.

import type { Dataset } from "../dataset.ts";
import type { Element } from "../element.ts";
import { DicomError } from "../errors.ts";
import { type LookupTable, readLookupTable } from "./lookup.ts";

/** The range of values to show, after the rescale: Hounsfield units, for CT. */
export interface VoiWindow {
  readonly center: number;
  readonly width: number;
  /** Default: LINEAR. */
  readonly function?: "LINEAR" | "LINEAR_EXACT" | "SIGMOID";
}

export interface Rescale {
  readonly slope: number;
  readonly intercept: number;
}

/** The file's own display settings. A table is used instead of the rescale or window after it. */
export interface Presets {
  readonly modalityTable: LookupTable | undefined;
  readonly rescale: Rescale;
  readonly voiTable?: LookupTable | undefined;
  readonly window?: VoiWindow | undefined;
}

const MODALITY_LUT_SEQUENCE = 0x00283000;
const VOI_LUT_SEQUENCE = 0x00283010;
const NO_RESCALE: Rescale = { slope: 1, intercept: 0 };

export function readPresets(dataset: Dataset, frame: number): Presets {
  const signed = dataset.number("PixelRepresentation") === 1;
  const modalitySource = functionalGroup(dataset, frame, "PixelValueTransformationSequence");
  const modalityTables = itemsOf(modalitySource, MODALITY_LUT_SEQUENCE);
  const modalityTable = firstUsableTable(modalityTables, signed);
  const rescale = readRescale(modalitySource);
  // The file's window is in the units of its modality transform, and is wrong without that.
  const isTableDamaged = modalityTables.some((item) => item.get("LUTData")?.length);
  if (!modalityTable && (isTableDamaged || !rescale)) {
    return { modalityTable, rescale: rescale ?? NO_RESCALE };
  }
  // PS3.3 C.11.2.1.1: a VOI table's input is signed if the modality transform's output can be.
  const canBeNegative = !modalityTable && (signed || (rescale?.intercept ?? 0) < 0);
  const voiSource = functionalGroup(dataset, frame, "FrameVOILUTSequence");
  return {
    modalityTable,
    rescale: rescale ?? NO_RESCALE,
    voiTable: firstUsableTable(itemsOf(voiSource, VOI_LUT_SEQUENCE), canBeNegative),
    window: firstUsableWindow(voiSource),
  };
}

/** Whether this is a sequence of greyscale lookup tables, of which one cannot be used. */
export function hasUnusableTable(element: Element): boolean {
  const isTables = element.tag === MODALITY_LUT_SEQUENCE || element.tag === VOI_LUT_SEQUENCE;
  if (!isTables) return false;
  if (element.vr !== "SQ") return element.length > 0;
  return element.items.some((item) => readTable(item, false) === undefined);
}

/** Enhanced images keep their transforms for each frame, or once for all (PS3.3 C.7.6.16). */
function functionalGroup(dataset: Dataset, frame: number, keyword: string): Dataset {
  return (
    dataset.items("PerFrameFunctionalGroupsSequence")[frame]?.items(keyword)[0] ??
    dataset.items("SharedFunctionalGroupsSequence")[0]?.items(keyword)[0] ??
    dataset
  );
}

function itemsOf(source: Dataset, tag: number): Dataset[] {
  const element = source.get(tag);
  return element?.vr === "SQ" ? element.items : [];
}

function firstUsableTable(
  items: readonly Dataset[],
  signedInput: boolean,
): LookupTable | undefined {
  return items.map((item) => readTable(item, signedInput)).find((table) => table !== undefined);
}

function readTable(item: Dataset, signedInput: boolean): LookupTable | undefined {
  try {
    return readLookupTable(item, "LUT", signedInput);
  } catch (error) {
    if (error instanceof DicomError) return undefined;
    throw error;
  }
}

/** Undefined if the rescale is there and cannot be used. */
function readRescale(source: Dataset): Rescale | undefined {
  const [slope = 1] = numbersOf(source, "RescaleSlope");
  const [intercept = 0] = numbersOf(source, "RescaleIntercept");
  return Number.isFinite(slope) && Number.isFinite(intercept) ? { slope, intercept } : undefined;
}

function firstUsableWindow(source: Dataset): VoiWindow | undefined {
  const widths = numbersOf(source, "WindowWidth");
  const window = numbersOf(source, "WindowCenter")
    .map((center, index) => ({ center, width: widths[index] ?? Number.NaN }))
    .find(({ center, width }) => Number.isFinite(center) && Number.isFinite(width) && width > 0);
  return (
    window && { ...window, function: source.string("VOILUTFunction") as VoiWindow["function"] }
  );
}

/** Gives NaN for each value that is not a number. */
function numbersOf(source: Dataset, keyword: string): number[] {
  const element = source.get(keyword);
  if (!element?.length) return [];
  return element.values.map((value) => (typeof value === "number" ? value : Number.NaN));
}
