import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { Dataset, DicomError, DicomFile, TransferSyntax } from "../../../src/dicom/index.ts";

export const IMPLICIT = TransferSyntax.ImplicitLittleEndian;
export const EXPLICIT = TransferSyntax.ExplicitLittleEndian;
export const BIG = TransferSyntax.ExplicitBigEndian;
export const DEFLATED = TransferSyntax.DeflatedExplicitLittleEndian;
export const NATIVE = [IMPLICIT, EXPLICIT, BIG, DEFLATED];

// Bytes laid out by hand, in little endian, so that the reader is not tested by the writer alone.
export const UNDEFINED = 0xffffffff;
export const hex = (digits) => Buffer.from(digits.replaceAll(" ", ""), "hex");
export const concat = (...parts) =>
  Buffer.concat(
    parts.map((part) => (typeof part === "string" ? Buffer.from(part, "latin1") : part)),
  );
export const u16 = (...values) => Buffer.from(Uint16Array.from(values).buffer);
export const u32 = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const tagBytes = (tag) => u16(tag >>> 16, tag & 0xffff);

export const implicit = (tag, value, length = value.length) =>
  concat(tagBytes(tag), u32(length), value);
export const explicit = (tag, vr, value, length = value.length) =>
  concat(
    tagBytes(tag),
    vr,
    /O.|SQ|U[CNRTV]|SV/.test(vr) ? concat(u16(0), u32(length)) : u16(length),
    value,
  );
export const item = (...content) => implicit(0xfffee000, concat(...content));
export const openItem = (...content) =>
  concat(implicit(0xfffee000, concat(...content), UNDEFINED), implicit(0xfffee00d, ""));
export const SEQUENCE_END = implicit(0xfffee0dd, "");
export const even = (bytes, filler = " ") => concat(bytes, bytes.length % 2 ? filler : "");

export function part10(syntax, ...content) {
  const meta = syntax
    ? explicit(0x00020010, "UI", even(syntax, "\0"))
    : explicit(0x00020001, "OB", "\0\x01");
  return concat(
    Buffer.alloc(128),
    "DICM",
    explicit(0x00020000, "UL", u32(meta.length)),
    meta,
    ...content,
  );
}

export const read = (syntax, ...content) => DicomFile.fromBytes(part10(syntax, ...content));

export const instance = (values = {}) =>
  Dataset.from({ SOPClassUID: "1.2.840.10008.5.1.4.1.1.7", SOPInstanceUID: "2.25.1", ...values });

export const reread = (file, transferSyntax?) =>
  DicomFile.fromBytes(file.toBytes({ transferSyntax }));

/** One row of 8-bit grey pixels, unless `values` says otherwise. */
export function image(values, syntax = EXPLICIT) {
  const BitsAllocated = values.BitsAllocated ?? 8;
  const BitsStored = values.BitsStored ?? BitsAllocated;
  const dataset = instance({
    Rows: 1,
    Columns: values.PixelData?.length,
    SamplesPerPixel: 1,
    PhotometricInterpretation: "MONOCHROME2",
    PixelRepresentation: 0,
    BitsAllocated,
    BitsStored,
    HighBit: BitsStored - 1,
    ...values,
  });
  return DicomFile.create(dataset, syntax);
}

/** The typed error that `work` throws. */
export function failure(work) {
  try {
    work();
  } catch (error) {
    expect(error).toBeInstanceOf(DicomError);
    return error;
  }
  throw new Error("Expected a failure");
}

/** Pixel Data of these fragments, after an empty offset table. */
export const encapsulate = (...fragments) =>
  concat(item(), ...fragments.map((bytes) => item(even(bytes, "\0"))));

/** One of the small invented files in test/dicom/cases. */
export const caseBytes = (name) => readFileSync(new URL(`../cases/${name}.dcm`, import.meta.url));
