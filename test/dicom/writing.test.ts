import { expect, test } from "vitest";
import { Dataset, DicomFile, TransferSyntax } from "../../src/dicom/index.ts";
import {
  BIG,
  concat,
  EXPLICIT,
  explicit,
  failure,
  hex,
  IMPLICIT,
  image,
  implicit,
  instance,
  item,
  NATIVE,
  read,
  reread,
  u32,
} from "./support/build.ts";

const tail = (bytes, expected) => Buffer.from(bytes.subarray(-expected.length));

test("create needs both UIDs", () => {
  expect(failure(() => DicomFile.create(instance({ SOPClassUID: null }))).message).toContain(
    "SOPClassUID",
  );
  expect(failure(() => DicomFile.create(instance({ SOPInstanceUID: "" }))).message).toContain(
    "SOPInstanceUID",
  );
});

test("the meta group is generated, and follows edits", () => {
  const file = DicomFile.create(instance(), IMPLICIT);
  file.dataset.set("SOPInstanceUID", "2.25.123456");
  file.meta.set("SourceApplicationEntityTitle", "SCANNER");
  const written = reread(file);
  expect(written.warnings).toEqual([]);
  expect(written.meta.toJSON()).toEqual({
    "00020001": { vr: "OB", InlineBinary: "AAE=" },
    "00020002": { vr: "UI", Value: ["1.2.840.10008.5.1.4.1.1.7"] },
    "00020003": { vr: "UI", Value: ["2.25.123456"] },
    "00020010": { vr: "UI", Value: [IMPLICIT] },
    "00020012": { vr: "UI", Value: [expect.stringMatching(/^2\.25\.[1-9]\d+$/)] },
    "00020013": { vr: "SH", Value: ["TICKSCAN_1"] },
    "00020016": { vr: "AE", Value: ["SCANNER"] },
  });
  expect(file.meta.toJSON()).toEqual(written.meta.toJSON());
  expect(file.meta.number(0x00020000)).toBe(written.meta.number(0x00020000));
  file.meta.set("TransferSyntaxUID", BIG);
  expect(reread(file).transferSyntax).toBe(BIG);
});

test.each([
  ["OW", [0x0102, 0x0304], "0102 0304"],
  ["OL", [0x01020304], "01020304"],
  ["OF", [1], "3f800000"],
  ["OD", [1], "3ff0000000000000"],
  ["OV", [0x0102030405060708n], "0102030405060708"],
  ["AT", [0x00100020], "0010 0020"],
  ["SV", [-2n], "fffffffffffffffe"],
  ["UN", Uint8Array.of(1, 2), "0102"],
])("%s is laid out rightly in big endian", (vr, value, bytes) => {
  const file = DicomFile.create(instance().set(0x00091001, value, vr));
  expect(tail(file.toBytes({ transferSyntax: BIG }), hex(bytes))).toEqual(hex(bytes));
});

test.each(NATIVE)("values too long for a 16-bit length survive %s", (syntax) => {
  const many = Array.from({ length: 40_000 }, (_, index) => index);
  const { dataset } = reread(
    DicomFile.create(instance({ ContourData: many, SelectorUSValue: many })),
    syntax,
  );
  expect([dataset.numbers("ContourData"), dataset.numbers("SelectorUSValue")]).toEqual([
    many,
    many,
  ]);
});

test("untouched values keep their bytes, right or wrong", () => {
  const content = concat(
    explicit(0x00080020, "DA", "1.2.2003"),
    explicit(0x00080060, "CS", "ct\0\0"),
    explicit(0x00101030, "DS", " 01.50 "),
  );
  const roundabout = NATIVE.reduce((file, syntax) => reread(file, syntax), read(EXPLICIT, content));
  expect(tail(roundabout.toBytes({ transferSyntax: EXPLICIT }), content)).toEqual(content);
});

test("group lengths are brought up to date", () => {
  const file = read(
    IMPLICIT,
    implicit(0x00420000, u32(10)),
    implicit(0x00420011, "ab"),
    implicit(0x00540011, "ab"),
  );
  expect(reread(file, EXPLICIT).dataset.number(0x00420000)).toBe(14);
});

test("a private sequence is still one in implicit VR", () => {
  const file = read(EXPLICIT, explicit(0x00091001, "SQ", item(explicit(0x00100020, "LO", "ID"))));
  expect(reread(file, IMPLICIT).dataset.items(0x00091001)[0].string("PatientID")).toBe("ID");
});

test("what would be misread, or cannot be produced, is refused", () => {
  const codeOf = (dataset, transferSyntax) =>
    failure(() => DicomFile.create(dataset).toBytes({ transferSyntax })).code;
  expect(codeOf(instance().set("SliceThickness", 2.5, "FD"), IMPLICIT)).toBe("INVALID_VALUE");
  expect(codeOf(instance(), TransferSyntax.JpegBaseline)).toBe("UNSUPPORTED_TRANSFER_SYNTAX");
  expect(codeOf(instance({ TransferSyntaxUID: BIG }), EXPLICIT)).toBe("INVALID_ARGUMENT");
  expect(failure(() => image({ PixelData: Uint8Array.of(1, 2) }, TransferSyntax.Rle)).code).toBe(
    "INVALID_ARGUMENT",
  );
});

test("a sequence that holds itself is refused", () => {
  const loop = new Dataset();
  loop.set("ContentSequence", [loop]);
  expect(
    failure(() => DicomFile.create(instance({ ContentSequence: [loop] })).toBytes()).code,
  ).toBe("LIMIT_EXCEEDED");
});
