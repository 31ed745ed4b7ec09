import { type Dataset, forEachDataset } from "./dataset.ts";
import type { Element } from "./element.ts";
import { DicomError } from "./errors.ts";
import { UIDS_COPIED_TO_META, uidIn } from "./meta.ts";
import { describeImage, nativeLength, pixelElementOf } from "./pixels/image.ts";
import type { Contents } from "./read/part10.ts";
import { hasUnusableTable } from "./render/presets.ts";
import { SPECIFIC_CHARACTER_SET } from "./tag.ts";
import { characterSetOf, isPlainAscii } from "./text/character-set.ts";

/** Adds the warnings that need decoded values. The parser itself never decodes them. */
export function addValueWarnings(contents: Contents): void {
  const { meta, dataset, warnings } = contents;
  forEachDataset(dataset, (current) => {
    for (const element of current) {
      const problem = element.info.isText ? problemWithText(element) : problemWithTables(element);
      if (problem) warnings.add(problem, { tag: element.tag });
    }
  });
  for (const [metaTag, tag] of UIDS_COPIED_TO_META) {
    const [copy, original] = [uidIn(meta, metaTag), uidIn(dataset, tag)];
    if (copy && original && copy !== original) {
      warnings.add("the meta group gives another UID", { tag });
    }
  }
  const problem = problemWithPixels(dataset);
  if (problem) warnings.add(problem);
}

const problemWithTables = (element: Element): string | undefined =>
  hasUnusableTable(element)
    ? "a lookup table is empty or damaged, and is skipped in rendering"
    : undefined;

function problemWithText(element: Element): string | undefined {
  const { tag, info, buffer, start, length } = element;
  if (tag === SPECIFIC_CHARACTER_SET && !characterSetOf(element.text).recognised) {
    return "the character set is unknown";
  }
  if (info.kind === "decimal" && element.values.some((value) => typeof value === "string")) {
    return "a value cannot be read as a number, and is kept as text";
  }
  if (isPlainAscii(buffer, start, start + length)) return undefined;
  if (!info.usesCharacterSet) {
    return `VR ${info.name} allows only ASCII; the rest is read as Latin-1`;
  }
  const { characterSet } = element.encoding;
  if (
    characterSet.sevenBit &&
    buffer.subarray(start, start + length).some((byte) => byte >= 0x80)
  ) {
    return "no character set is declared for its text, which may be misread";
  }
  return /[\ufffd\x80-\x9f]/.test(element.text)
    ? "its text is not in the declared character set"
    : undefined;
}

function problemWithPixels(dataset: Dataset): string | undefined {
  const pixels = pixelElementOf(dataset);
  if (!pixels) {
    // A file that is truncated between two elements still parses. Missing pixels are the only sign.
    const isImage = dataset.has("PhotometricInterpretation") || dataset.has("SamplesPerPixel");
    return isImage && !dataset.has("PixelDataProviderURL")
      ? "the data set describes an image but has no pixels; the file may be cut off"
      : undefined;
  }
  try {
    const image = describeImage(dataset);
    if (pixels.isEncapsulated) return undefined;
    const needed = nativeLength(image);
    if (pixels.length < needed) {
      return `the image needs ${needed} bytes of pixels, and has ${pixels.length}`;
    }
    return !pixels.encoding.littleEndian && image.bitsAllocated > 8 * pixels.info.width
      ? `writers disagree on the byte order of ${image.bitsAllocated}-bit pixels in big-endian ${pixels.vr}`
      : undefined;
  } catch (error) {
    if (error instanceof DicomError) return `the pixels cannot be decoded: ${error.message}`;
    throw error;
  }
}
