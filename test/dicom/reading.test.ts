import { deflateRawSync, deflateSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { DicomFile, LIMITS, TransferSyntax } from "../../src/dicom/index.ts";
import {
  BIG,
  concat,
  DEFLATED,
  EXPLICIT,
  explicit,
  failure,
  hex,
  IMPLICIT,
  implicit,
  item,
  openItem,
  part10,
  read,
  SEQUENCE_END,
  UNDEFINED,
  u16,
} from "./support/build.ts";

const ID = 0x00100020;
const SEQUENCE = 0x00081140;
const patient = explicit(ID, "LO", "SECRET");

describe("structure", () => {
  test("sequences and items of defined and undefined length nest", () => {
    const inner = explicit(
      SEQUENCE,
      "SQ",
      concat(item(patient), openItem(), SEQUENCE_END),
      UNDEFINED,
    );
    const file = read(
      EXPLICIT,
      explicit(SEQUENCE, "SQ", openItem(inner)),
      explicit(ID, "LO", "AFTER "),
    );
    const items = file.dataset.items(SEQUENCE)[0].items(SEQUENCE);
    expect(items.map((level) => level.string(ID))).toEqual(["SECRET", undefined]);
    expect(file.dataset.string(ID)).toBe("AFTER");
    expect(file.warnings).toEqual([]);
  });

  test.each([
    ["implicit", implicit(ID, "SECRET")],
    ["explicit", patient],
  ])("a private UN of undefined length is a sequence, with %s items", (_, content) => {
    const { dataset } = read(
      EXPLICIT,
      explicit(0x00091001, "UN", concat(openItem(content), SEQUENCE_END), UNDEFINED),
    );
    expect(dataset.items(0x00091001)[0].string(ID)).toBe("SECRET");
  });

  test("a public UN takes its VR, and is little endian even in a big-endian file", () => {
    const { dataset } = read(
      BIG,
      hex("0028 0010 554e 0000 00000002 0001"),
      hex("0028 0011 5553 0002 0001"),
    );
    expect(dataset.toJSON()).toEqual({
      "00280010": { vr: "US", Value: [256] },
      "00280011": { vr: "US", Value: [1] },
    });
  });

  test("an unknown VR is UN, with either kind of length", () => {
    const file = read(
      EXPLICIT,
      explicit(0x00091001, "OZ", "ab"),
      explicit(0x00091002, "ZZ", "cd"),
      patient,
    );
    expect([...file.dataset].map(({ vr, length }) => vr + length)).toEqual(["UN2", "UN2", "LO6"]);
    expect(file.warnings).toHaveLength(2);
  });

  test.each([
    [0, 65535],
    [1, -1],
  ])(
    "US or SS follows Pixel Representation %i, from before it and within items",
    (representation, value) => {
      const { dataset } = read(
        IMPLICIT,
        implicit(0x00189810, u16(0xffff)),
        implicit(0x00280103, u16(representation)),
        implicit(0x00409096, item(implicit(0x00409216, u16(0xffff)))),
      );
      expect([dataset.number(0x00189810), dataset.items(0x00409096)[0].number(0x00409216)]).toEqual(
        [value, value],
      );
    },
  );
});

describe("irregular files read with a warning", () => {
  test.each([
    ["implicit declared, explicit written", part10(IMPLICIT, patient), EXPLICIT],
    ["explicit declared, implicit written", part10(EXPLICIT, implicit(ID, "SECRET")), IMPLICIT],
    [
      "little endian declared, big written",
      part10(EXPLICIT, hex("0010 0020 4c4f 0006"), "SECRET"),
      BIG,
    ],
    ["deflation declared, none done", part10(DEFLATED, patient), EXPLICIT],
    [
      "compression declared, none done",
      part10(TransferSyntax.Rle, patient, explicit(0x7fe00010, "OB", "ab")),
      EXPLICIT,
    ],
    ["no syntax declared", part10(undefined, patient), EXPLICIT],
    ["no preamble", part10(EXPLICIT, patient).subarray(128), EXPLICIT],
    ["a bare data set", implicit(ID, "SECRET"), IMPLICIT],
    ["zeros at the end", part10(EXPLICIT, patient, Buffer.alloc(99)), EXPLICIT],
    ["tags out of order", part10(EXPLICIT, patient, explicit(0x00080060, "CS", "CT")), EXPLICIT],
    ["a tag twice", part10(EXPLICIT, patient, explicit(ID, "LO", "OTHER ")), EXPLICIT],
    ["half a number", part10(EXPLICIT, patient, explicit(0x00189087, "FD", "abcd")), EXPLICIT],
    [
      "text for a number",
      part10(EXPLICIT, patient, explicit(0x00101030, "DS", "SECRET")),
      EXPLICIT,
    ],
    [
      "an image that stops before its pixels",
      part10(EXPLICIT, patient, explicit(0x00280002, "US", u16(1))),
      EXPLICIT,
    ],
  ])("%s", (_, bytes, syntax) => {
    const file = DicomFile.fromBytes(bytes);
    expect([file.dataset.string(ID), file.transferSyntax]).toEqual(["SECRET", syntax]);
    expect(file.warnings).not.toEqual([]);
    expect(file.warnings.join()).not.toContain("SECRET");
    expect(DicomFile.fromBytes(file.toBytes()).dataset.toJSON()).toEqual(file.dataset.toJSON());
  });

  test("a zlib header before a deflated data set does no harm", () => {
    expect(read(DEFLATED, deflateSync(patient)).dataset.string(ID)).toBe("SECRET");
  });

  test("warnings stop at their limit", () => {
    const odd = Array.from({ length: 500 }, (_, index) => explicit(0x00091000 + index, "LO", "a"));
    expect(read(EXPLICIT, ...odd).warnings).toHaveLength(LIMITS.maxWarnings + 1);
  });
});

describe("errors", () => {
  const nested = (depth) =>
    part10(
      IMPLICIT,
      ...Array(depth).fill(implicit(SEQUENCE, implicit(0xfffee000, "", UNDEFINED), UNDEFINED)),
      ...Array(depth).fill(concat(implicit(0xfffee00d, ""), SEQUENCE_END)),
    );

  test.each([
    ["TOO_SMALL", "no bytes", Buffer.alloc(0)],
    ["NOT_DICOM", "text", Buffer.from("Dear colleague, ".repeat(20))],
    ["NOT_DICOM", "zeros", Buffer.alloc(1000)],
    ["MISSING_TRANSFER_SYNTAX", "nothing to go by", part10(undefined, Buffer.alloc(20, 0xab))],
    ["UNSUPPORTED_TRANSFER_SYNTAX", "a private syntax", part10("1.2.3.4", patient)],
    ["TRUNCATED", "a meta group alone", part10(EXPLICIT)],
    [
      "TRUNCATED",
      "an open sequence",
      part10(EXPLICIT, explicit(SEQUENCE, "SQ", item(patient), UNDEFINED)),
    ],
    [
      "TRUNCATED",
      "open fragments",
      part10(TransferSyntax.Rle, explicit(0x7fe00010, "OB", item(), UNDEFINED)),
    ],
    [
      "TRUNCATED",
      "half a deflated stream",
      part10(DEFLATED, deflateRawSync(patient).subarray(0, 9)),
    ],
    [
      "MALFORMED",
      "an element in place of an item",
      part10(EXPLICIT, explicit(SEQUENCE, "SQ", patient)),
    ],
    [
      "MALFORMED",
      "a value beyond its item",
      part10(EXPLICIT, explicit(SEQUENCE, "SQ", item(explicit(ID, "LO", "", 4))), patient),
    ],
    ["MALFORMED", "a hole of zeros", part10(EXPLICIT, patient, Buffer.alloc(2 ** 20), patient)],
    ["LIMIT_EXCEEDED", "deep nesting", nested(LIMITS.maxDepth + 1)],
  ])("%s for %s", (code, _, bytes) => {
    expect(failure(() => DicomFile.fromBytes(bytes))).toMatchObject({
      code,
      offset: expect.any(Number),
    });
  });

  test("a length that the file does not back names its tag and offset", () => {
    expect(
      failure(() => read(EXPLICIT, explicit(0x7fe00010, "OW", "abcd", 0xfffffff0))),
    ).toMatchObject({
      tag: 0x7fe00010,
      offset: 172,
      message: "(7FE0,0010) at byte 172: needs 4294967280 bytes, 4 remain; the file is cut off",
    });
  });

  test("nesting up to the limit is read and written", () => {
    expect(
      DicomFile.fromBytes(DicomFile.fromBytes(nested(LIMITS.maxDepth)).toBytes()).dataset.size,
    ).toBe(1);
  });

  test.each([
    [
      "maxInflatedBytes",
      100_012,
      part10(DEFLATED, deflateRawSync(explicit(0x00420011, "OB", Buffer.alloc(100_000)))),
    ],
    [
      "maxElements",
      13,
      part10(EXPLICIT, explicit(SEQUENCE, "SQ", concat(...Array(10).fill(item())))),
    ],
  ])("%s is exact", (option, needed, bytes) => {
    expect(DicomFile.fromBytes(bytes, { [option]: needed }).dataset.size).toBe(1);
    expect(failure(() => DicomFile.fromBytes(bytes, { [option]: needed - 1 })).code).toBe(
      "LIMIT_EXCEEDED",
    );
  });
});
