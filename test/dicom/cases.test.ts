// Irregular files that real writers produce, and the variations of each.

import { deflateRawSync, deflateSync } from "node:zlib";
import { decode } from "fast-png";
import { describe, expect, test } from "vitest";
import { Dataset, DicomFile, TransferSyntax } from "../../src/dicom/index.ts";
import {
  BIG,
  caseBytes,
  concat,
  EXPLICIT,
  encapsulate,
  explicit,
  failure,
  hex,
  image,
  implicit,
  item,
  NATIVE,
  openItem,
  read,
  reread,
  SEQUENCE_END,
  UNDEFINED,
  u16,
  u32,
} from "./support/build.ts";

const load = (name) => DicomFile.fromBytes(caseBytes(name));
const decoded = async (file, index = 0) => [...(await file.decodeFrame(index)).data];
const shown = async (file) => [...decode(await file.render()).data];
const RAMP = Array.from({ length: 64 }, (_, at) => at * 64);

test.each([
  ["jpeg-12-bit", RAMP],
  ["jpeg-lossless-point-transform", RAMP],
  ["jpeg-lossless-byte-boundary", Array(8).fill(128)],
  ["rle-single-bits", [1, 0, 0, 1]],
  ["blank-vr", [0, 100, 200, 300]],
  ["no-item-delimiter", [0, 100, 200, 300]],
])("%s decodes and converts", async (name, pixels) => {
  expect(await decoded(load(name))).toEqual(pixels);
  expect(await decoded(reread(load(name), EXPLICIT))).toEqual(pixels);
});

describe("transforms that cannot be used", () => {
  test.each([
    ["empty-lut-descriptor", "lookup table"],
    ["empty-voi-item", "lookup table"],
    ["empty-modality-lut", "lookup table"],
    ["window-nan", "cannot be read as a number"],
    ["window-decimal-comma", "cannot be read as a number"],
  ])("%s renders, with a warning", async (name, warning) => {
    expect(await shown(load(name))).toEqual([0, 85, 170, 255]);
    expect(load(name).warnings.join()).toContain(warning);
  });

  const short = Dataset.from({ LUTDescriptor: [9, 0, 16], LUTData: [1] });
  const good = Dataset.from({ LUTDescriptor: [2, 49, 12], LUTData: [819, 4095] });
  const WINDOWED = [0, 129, 255, 255];
  const WHOLE_RANGE = [0, 64, 128, 255];

  test.each([
    ["a short VOI table gives way to the window", { VOILUTSequence: [short] }, WINDOWED],
    ["or to the next table", { VOILUTSequence: [short, good] }, [51, 255, 255, 255]],
    [
      "a bad window gives way to the next",
      { WindowCenter: ["NaN", 50], WindowWidth: [1, 100] },
      WINDOWED,
    ],
    ["a bad second window does no harm", { WindowCenter: [50, "1,5"] }, WINDOWED],
    [
      "an empty modality table keeps the window",
      { ModalityLUTSequence: [new Dataset()] },
      WINDOWED,
    ],
    [
      "a short modality table takes the window with it",
      { ModalityLUTSequence: [short] },
      WHOLE_RANGE,
    ],
    ["and so does a bad rescale", { RescaleIntercept: "-1024,0" }, WHOLE_RANGE],
  ])("%s", async (_, values, shades) => {
    const PixelData = Uint8Array.of(0, 50, 100, 200);
    const file = image({ PixelData, WindowCenter: 50, WindowWidth: 100, ...values });
    expect(await shown(file)).toEqual(shades);
    expect(file.warnings).toHaveLength(1);
  });
});

test("a lookup table's count is unsigned, in every syntax and through JSON", () => {
  const file = load("lut-count-40000");
  const copies = [
    ...NATIVE.map((syntax) => reread(file, syntax).dataset),
    Dataset.fromJSON(file.dataset.toJSON()),
  ];
  for (const dataset of copies) {
    const [table] = dataset.toJSON()["00283010"].Value;
    expect(table["00283002"]).toEqual({ vr: "SS", Value: [40000, -10, 16] });
  }
  const palette = read(EXPLICIT, explicit(0x00281101, "SS", u16(40000, 0xfff6, 16)));
  expect(palette.dataset.numbers(0x00281101)).toEqual([40000, -10, 16]);
});

describe("a blank VR", () => {
  const modality = explicit(0x00080060, "CS", "CT");
  const rows = explicit(0x00280010, "US", u16(7));
  const long = (tag, value, length = value.length) =>
    concat(u16(tag >>> 16, tag & 0xffff), "  ", u16(0), u32(length), value);

  test.each([
    ["of spaces", [modality, explicit(0x00100020, "  ", "P1")], "PatientID", "LO"],
    ["of NULs", [modality, explicit(0x00100020, "\0\0", "P1")], "PatientID", "LO"],
    ["on the first element", [explicit(0x00100020, "  ", "P1")], "PatientID", "LO"],
    ["on an empty element", [modality, explicit(0x00100020, "  ", "")], "PatientID", "LO"],
    ["on a private element", [modality, explicit(0x00091001, "  ", "ab")], 0x00091001, "UN"],
    ["with a long header", [modality, long(0x00081032, item(modality))], 0x00081032, "SQ"],
  ])("%s is read, with a warning", (_, elements, key, vr) => {
    const file = read(EXPLICIT, ...elements, rows);
    expect([file.dataset.get(key).vr, file.dataset.number("Rows")]).toEqual([vr, 7]);
    expect(file.warnings).toEqual([expect.stringContaining("its VR is blank")]);
    expect(reread(file, BIG).warnings).toEqual([]);
  });

  test("is not seen in an implicit length of 64 KiB", () => {
    const file = read(EXPLICIT, modality, implicit(0x7fe00010, Buffer.alloc(0x10000, 1)));
    expect(file.dataset.get("PixelData").length).toBe(0x10000);
  });
});

describe("a last item without its delimiter", () => {
  const meaning = explicit(0x00080104, "LO", "ab");
  const unclosed = (...content) => implicit(0xfffee000, concat(...content), UNDEFINED);
  const sequence = (...items) =>
    explicit(0x00081032, "SQ", concat(...items, SEQUENCE_END), UNDEFINED);
  const patient = explicit(0x00100020, "LO", "P1");

  test.each([
    ["the case", () => load("no-item-delimiter"), 1],
    [
      "after a whole item",
      () => read(EXPLICIT, sequence(openItem(meaning), unclosed(meaning)), patient),
      2,
    ],
    [
      "at two depths",
      () => read(EXPLICIT, sequence(unclosed(sequence(unclosed(meaning)))), patient),
      1,
    ],
    [
      "in a sequence with a length",
      () => read(EXPLICIT, explicit(0x00081032, "SQ", unclosed(meaning)), patient),
      1,
    ],
  ])("is read, with a warning: %s", (_, open, count) => {
    const { dataset, warnings } = open();
    expect([dataset.items(0x00081032).length, dataset.has("PatientID")]).toEqual([count, true]);
    expect(warnings.join()).toContain("has no delimiter");
  });

  test("is not assumed in a cut file, or where it would move elements out of their item", () => {
    const cut = explicit(0x00081032, "SQ", unclosed(meaning), UNDEFINED);
    expect(failure(() => read(EXPLICIT, cut)).code).toBe("TRUNCATED");
    const stray = sequence(openItem(meaning, SEQUENCE_END, patient));
    expect(failure(() => read(EXPLICIT, stray)).code).toBe("MALFORMED");
  });
});

describe("compressed frames of single bits", () => {
  const FRAMES = [
    [1, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1],
    [0, 1, 1, 0, 0, 0, 0, 0, 1, 0, 1],
  ];
  const PACKED = [hex("3906"), hex("0605")];
  const rle = (bytes) => concat(u32(1, 64), Buffer.alloc(56), Buffer.of(bytes.length - 1), bytes);
  const file = (syntax, frames) =>
    image(
      { BitsAllocated: 1, Columns: 11, NumberOfFrames: 2, PixelData: encapsulate(...frames) },
      syntax,
    );

  test.each([
    ["RLE of packed bits", TransferSyntax.Rle, PACKED.map(rle)],
    ["RLE of a byte for each", TransferSyntax.Rle, FRAMES.map((bits) => rle(Buffer.from(bits)))],
    ["deflated", TransferSyntax.DeflatedFrames, PACKED.map((bytes) => deflateRawSync(bytes))],
  ])("%s decode, and convert to frames without padding", async (_, syntax, frames) => {
    const compressed = file(syntax, frames);
    for (const form of [compressed, reread(compressed, EXPLICIT)]) {
      expect([await decoded(form), await decoded(form, 1)]).toEqual(FRAMES);
    }
  });

  test("are refused when they have neither length", async () => {
    const frames = FRAMES.map((bits) => rle(Buffer.from(bits.slice(0, 6))));
    await expect(decoded(file(TransferSyntax.Rle, frames))).rejects.toThrow("too short");
  });
});

test("deflated frames decode, unless they are cut or too long", async () => {
  const pixels = u16(...RAMP);
  const decodeAs = (bytes, Columns = 64) =>
    decoded(
      reread(
        image(
          { BitsAllocated: 16, Columns, PixelData: encapsulate(bytes) },
          TransferSyntax.DeflatedFrames,
        ),
      ),
    );
  const deflated = deflateRawSync(pixels);
  expect([await decodeAs(deflated), await decodeAs(deflateSync(pixels))]).toEqual([RAMP, RAMP]);
  await expect(decodeAs(deflated, 8)).rejects.toThrow("longer than the image");
  await expect(decodeAs(deflated, 65)).rejects.toThrow("needs 130 bytes");
  for (let length = 2; length < deflated.length; length += 2) {
    await expect(decodeAs(deflated.subarray(0, length))).rejects.toMatchObject({
      code: "MALFORMED",
    });
  }
});

test("a lossy sample above Bits Stored is clamped, and does not wrap around", async () => {
  const file = load("jpeg-12-bit");
  file.dataset.set("BitsStored", 11).set("HighBit", 10);
  expect(await decoded(file)).toEqual(RAMP.map((value) => Math.min(value, 2047)));
});

test("a JPEG header with a marker that has no length is refused", async () => {
  const file = load("jpeg-12-bit");
  const frame = await file.readFrame();
  const odd = concat(frame.subarray(0, 2), hex("ff01 0002"), frame.subarray(2));
  file.dataset.set("PixelData", encapsulate(odd));
  const rebuilt = DicomFile.create(file.dataset, file.transferSyntax);
  await expect(rebuilt.decodeFrame()).rejects.toThrow("damaged header");
});
