import { LITTLE_ENDIAN, tagAt, uint16 } from "../bytes.ts";
import type { Dataset } from "../dataset.ts";
import type { Element } from "../element.ts";
import { DicomError } from "../errors.ts";
import { inflate } from "../inflate.ts";
import { LIMITS } from "../limits.ts";
import {
  META_GROUP_LENGTH,
  META_LENGTH_ELEMENT_BYTES,
  PREAMBLE_BYTES,
  PREFIX,
  TRANSFER_SYNTAX_UID,
} from "../meta.ts";
import { ITEM, META_GROUP, PIXEL_DATA } from "../tag.ts";
import { DEFAULT_CHARACTER_SET } from "../text/character-set.ts";
import { describeSyntax, EXPLICIT_LITTLE, type SyntaxInfo } from "../transfer-syntax.ts";
import { VR, vrAt } from "../vr.ts";
import { detectSyntax, FIRST_HEADER_BYTES, guessSyntax } from "./detect.ts";
import { markIfEncapsulated } from "./fragments.ts";
import { type ParserInput, type Reading, type Warnings, WINDOW_BYTES } from "./input.ts";
import { Parser } from "./parser.ts";

export interface Contents {
  readonly meta: Dataset;
  readonly dataset: Dataset;
  /** The syntax that the file is really in. */
  readonly syntax: SyntaxInfo;
  readonly warnings: Warnings;
  /** Where the data set starts in the bytes that were read. A new file has none. */
  readonly datasetOffset?: number;
}

/**
 * Reads a file (PS3.10 7.1), or the data set without a meta group that older systems write. The
 * bytes in `input.window` must start at byte 0.
 */
export function* readFile(input: ParserInput): Reading<Contents> {
  const { warnings } = input;
  const metaStart = findMetaStart(input);
  // Each `yield*` may pause to ask the caller for a range of bytes, which becomes `input.window`.
  const metaParser = new Parser(input, metaStart);
  const meta = yield* metaParser.read(
    { littleEndian: true, characterSet: DEFAULT_CHARACTER_SET },
    { explicit: true, metaOnly: true },
  );
  const start = metaParser.offset;
  if (start === input.size) {
    throw new DicomError("TRUNCATED", "the file ends before its data set", { offset: start });
  }
  checkMeta(meta, start - metaStart, warnings);

  const declaration = meta.get(TRANSFER_SYNTAX_UID);
  const uid = declaration?.info.isText ? declaration.text : "";
  const declared = uid
    ? describeSyntax(uid, { tag: TRANSFER_SYNTAX_UID, offset: declaration?.start })
    : undefined;
  const wanted = declared?.deflated ? input.size - start : FIRST_HEADER_BYTES;
  if (!input.hasBytes(start, wanted)) yield* input.fetch(start, Math.max(wanted, WINDOW_BYTES));
  let expected = declared;
  if (declared?.deflated) {
    const wasDeflated = inflateInPlace(input, start);
    if (!wasDeflated) expected = EXPLICIT_LITTLE;
  }
  const found = resolveEncoding(input, start, expected);

  const encoding = { littleEndian: found.littleEndian, characterSet: input.fallbackCharacterSet };
  const dataset = yield* new Parser(input, start).read(encoding, {
    explicit: found.explicit,
    metaOnly: false,
  });
  if (dataset.size === 0) {
    throw new DicomError("TRUNCATED", "the file has no data set", { offset: start });
  }
  const syntax = yield* resolveSyntax(input, dataset, expected?.encapsulated ? expected : found);
  if (declaration && syntax.uid !== uid) meta.set(TRANSFER_SYNTAX_UID, syntax.uid);
  return { meta, dataset, syntax, warnings, datasetOffset: start };
}

function findMetaStart({ window: { bytes }, size, warnings }: ParserInput): number {
  const hasPrefix = (at: number): boolean => at + 4 <= size && bytes.readUInt32BE(at) === PREFIX;
  if (hasPrefix(PREAMBLE_BYTES)) return PREAMBLE_BYTES + 4;
  const start = hasPrefix(0) ? 4 : 0;
  const startsWithMeta =
    uint16(bytes, start, LITTLE_ENDIAN) === META_GROUP && vrAt(bytes, start + 4);
  if (size - start >= FIRST_HEADER_BYTES && (startsWithMeta || detectSyntax(bytes, start))) {
    warnings.add("the file has no preamble");
    return start;
  }
  if (size < PREAMBLE_BYTES + 4) {
    throw new DicomError("TOO_SMALL", `${size} bytes are too few for a DICOM file`, { offset: 0 });
  }
  throw new DicomError("NOT_DICOM", 'not DICOM: neither "DICM" at byte 128 nor an element here', {
    offset: 0,
  });
}

function checkMeta(meta: Dataset, length: number, warnings: Warnings): void {
  const tag = META_GROUP_LENGTH;
  const declared = meta.get(tag);
  if (meta.size === 0) {
    warnings.add("the file has no meta group");
  } else if (declared?.info !== VR.UL) {
    warnings.add("the meta group has no length", { tag });
  } else if (declared.numbers[0] !== length - META_LENGTH_ELEMENT_BYTES) {
    warnings.add("the meta group's length is wrong", { tag });
  }
}

/**
 * Replaces the rest of the input by its inflated form (PS3.5 A.5). False when it was never
 * deflated.
 */
function inflateInPlace(input: ParserInput, start: number): boolean {
  const maxOutputLength = input.options.maxInflatedBytes ?? LIMITS.maxInflatedBytes;
  const deflated = input.slice(start, input.size - start);
  const location = { offset: start };
  try {
    const bytes = inflate(deflated, maxOutputLength);
    input.window = { bytes, base: start };
    input.size = start + bytes.length;
    input.disk = undefined;
    return true;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === "ERR_BUFFER_TOO_LARGE") {
      throw new DicomError(
        "LIMIT_EXCEEDED",
        `the data set inflates to more than ${maxOutputLength} bytes`,
        location,
      );
    }
    if (detectSyntax(deflated, 0)) {
      input.warnings.add("the data set is declared as deflated, and is not", location);
      return false;
    }
    if (code === "Z_BUF_ERROR") {
      throw new DicomError("TRUNCATED", "the deflated data set is cut off", location);
    }
    throw new DicomError("MALFORMED", "the data set cannot be inflated", location);
  }
}

/** If the first element and the meta group disagree on the syntax, the element is trusted. */
function resolveEncoding(
  { window, size, warnings }: ParserInput,
  offset: number,
  declared: SyntaxInfo | undefined,
): SyntaxInfo {
  const at = offset - window.base;
  const found =
    detectSyntax(window.bytes, at, declared) ??
    declared ??
    guessSyntax(window.bytes, at, size - offset);
  if (!found) {
    const problem = "no transfer syntax is declared, and the data set shows none";
    throw new DicomError("MISSING_TRANSFER_SYNTAX", problem, { tag: TRANSFER_SYNTAX_UID, offset });
  }
  if (found !== declared) {
    const declaredText = declared
      ? `the transfer syntax is declared as ${declared.uid}`
      : "no transfer syntax is declared";
    warnings.add(`${declaredText}; the data set is in ${found.uid}`, { offset });
  }
  return found;
}

/** If the pixel data and the meta group disagree on encapsulation, the pixel data is trusted. */
function* resolveSyntax(
  input: ParserInput,
  dataset: Dataset,
  syntax: SyntaxInfo,
): Reading<SyntaxInfo> {
  const pixels = dataset.get(PIXEL_DATA);
  const location = { tag: PIXEL_DATA };
  if (!pixels || pixels.length === 0 || pixels.isEncapsulated === syntax.encapsulated) {
    return syntax;
  }
  if (pixels.isEncapsulated) {
    input.warnings.add(
      "it is encapsulated, but the transfer syntax names no compression",
      location,
    );
    return syntax;
  }
  if (!pixels.isLoaded) yield* loadIfEncapsulated(input, pixels);
  if (pixels.isLoaded) markIfEncapsulated(dataset);
  if (dataset.get(PIXEL_DATA)?.isEncapsulated) {
    input.warnings.add("it is encapsulated, but has a defined length", location);
    return syntax;
  }
  input.warnings.add(
    `it is native, though the transfer syntax is declared as ${syntax.uid}`,
    location,
  );
  return EXPLICIT_LITTLE;
}

function* loadIfEncapsulated(input: ParserInput, pixels: Element): Reading<void> {
  const { start, length } = pixels;
  yield* input.fetch(start, FIRST_HEADER_BYTES);
  if (tagAt(input.window.bytes, 0, LITTLE_ENDIAN) !== ITEM) return;
  yield* input.fetch(start, length);
  pixels.source = input.window.bytes;
  pixels.start = 0;
}
