import standard from "dcmjs/dictionary";
import { describe, expect, test } from "vitest";
import {
  attributeByKeyword,
  attributeByTag,
  Dataset,
  DicomFile,
  definePrivateTag,
  parseTag,
} from "../../src/dicom/index.ts";
import { failure, IMPLICIT, instance, reread } from "./support/build.ts";

describe("values", () => {
  test("are reached by keyword or by tag, in their own type", () => {
    const dataset = Dataset.from({
      PatientName: { Alphabetic: "Kim^Su", Phonetic: "김^수" },
      "(0008,0008)": "ORIGINAL\\PRIMARY",
      "00280030": [0.5, " 1e1"],
      StudyDate: "20240229",
      PatientWeight: null,
      SmallestImagePixelValue: -5,
      PixelRepresentation: 1,
    });
    expect(dataset.string(0x00100010)).toBe("Kim^Su==김^수");
    expect(dataset.name("PatientName")).toEqual({ Alphabetic: "Kim^Su", Phonetic: "김^수" });
    expect(dataset.strings("ImageType")).toEqual(["ORIGINAL", "PRIMARY"]);
    expect(dataset.numbers("PixelSpacing")).toEqual([0.5, 10]);
    expect(dataset.date("StudyDate")).toBe("2024-02-29");
    expect(dataset.number("SmallestImagePixelValue")).toBe(-5);
    expect([dataset.has("PatientWeight"), dataset.number("PatientWeight")]).toEqual([
      true,
      undefined,
    ]);
    expect([dataset.delete("StudyDate"), dataset.delete("StudyDate")]).toEqual([true, false]);
  });

  test.each([
    ["number", "SliceThickness", "1,5"],
    ["number", "SliceThickness", "0x10"],
    ["numbers", "PixelSpacing", [1, null]],
    ["number", "SelectorUVValue", 2n ** 60n + 1n],
    ["date", "StudyDate", "20230229"],
    ["string", "Rows", 1],
    ["items", "PatientID", "A"],
  ])("%s() of %s refuses to guess", (getter, keyword, value) => {
    expect(failure(() => Dataset.from({ [keyword]: value })[getter](keyword)).code).toBe(
      "INVALID_VALUE",
    );
  });

  test.each([
    ["Rows", 65536],
    ["Rows", -1],
    ["Rows", 1.5],
    ["Rows", undefined],
    ["InstanceNumber", 2 ** 31],
    ["SliceThickness", Number.NaN],
    ["SelectorFLValue", 1e39],
    ["Modality", "é"],
    ["PatientID", 7],
    ["PatientID", ["a\\b"]],
    ["PatientID", "\ud800"],
    ["PatientName", { alphabetic: "Kim" }],
    ["ImageComments", ["a", "b"]],
    ["ReferencedImageSequence", [{}]],
    ["FloatPixelData", new Uint8Array(6)],
  ])("%s cannot be set to %o", (keyword, value) => {
    expect(failure(() => new Dataset().set(keyword, value)).code).toBe("INVALID_VALUE");
  });

  test("a misspelt keyword is an error, not an absent value", () => {
    expect(failure(() => new Dataset().string("PatientId")).code).toBe("INVALID_ARGUMENT");
  });

  test("a decimal is rounded to its 16 characters", () => {
    const dataset = Dataset.from({ SelectorDSValue: [0.1 + 0.2, -1 / 3, 1.2345678901234567e-100] });
    expect(dataset.strings("SelectorDSValue")).toEqual([
      "0.3",
      "-.33333333333333",
      "1.23456789e-100",
    ]);
  });

  test("a clone is edited on its own, down to its items", () => {
    const original = Dataset.from({ ReferencedImageSequence: [Dataset.from({ PatientID: "A" })] });
    original.clone().items("ReferencedImageSequence")[0].set("PatientID", "B");
    expect(original.items("ReferencedImageSequence")[0].string("PatientID")).toBe("A");
  });
});

describe("dictionaries", () => {
  test("hold every public tag that dcmjs knows", () => {
    const tags = Object.keys(standard)
      .map(parseTag)
      .filter((tag) => tag !== undefined && tag < 0xfffe0000);
    expect(tags.length).toBeGreaterThan(5000);
    expect(tags.filter((tag) => !attributeByTag(tag))).toEqual([]);
  });

  test("know repeating groups and ambiguous VRs", () => {
    expect(attributeByTag(0x601e3000)).toMatchObject({ keyword: "OverlayData", vrs: ["OB", "OW"] });
    expect(attributeByTag(0x60013000)).toBeUndefined();
    expect(attributeByKeyword("OverlayRows").tag).toBe(0x60000010);
  });

  test("a defined private tag takes a free block, and its VR in implicit files", () => {
    const definition = {
      creator: "ACME",
      group: 0x0019,
      element: 0x0a,
      vr: "FD",
      keyword: "AcmeGain",
    };
    definePrivateTag(definition);
    const dataset = instance()
      .set(0x00190010, "OTHER")
      .set(0x0019100a, "ab", "LO")
      .set("AcmeGain", 1.5);
    const written = reread(DicomFile.create(dataset), IMPLICIT).dataset;
    expect([written.number("AcmeGain"), written.get("AcmeGain").tag]).toEqual([1.5, 0x0019110a]);
    expect([written.creatorOf(0x0019100a), written.get(0x0019100a).vr]).toEqual(["OTHER", "UN"]);
    for (const change of [{ vr: "US" }, { element: 1 }, { group: 0x0018, keyword: "Even" }]) {
      expect(failure(() => definePrivateTag({ ...definition, ...change })).code).toBe(
        "INVALID_ARGUMENT",
      );
    }
  });
});

describe("DICOM JSON", () => {
  test("keeps what JSON numbers cannot hold", () => {
    const json = {
      "00720060": { vr: "AT", Value: ["7FE00010"] },
      "00720072": { vr: "DS", Value: [1.5, null, "9007199254740993"] },
      "00720074": { vr: "FD", Value: ["NaN", "-Infinity", 0.1] },
      "00720083": { vr: "UV", Value: [7, "18446744073709551615"] },
    };
    expect(JSON.parse(JSON.stringify(Dataset.fromJSON(json)))).toEqual(json);
  });

  test("puts bulk data behind URIs, and takes it back", () => {
    const dataset = Dataset.from({
      IconImageSequence: [Dataset.from({ PixelData: Uint16Array.of(1, 2) })],
    });
    const json = dataset.toJSON({ bulkDataUri: (_, path) => path.join("/") });
    expect(json["00880200"].Value).toEqual([
      { "7FE00010": { vr: "OW", BulkDataURI: "00880200/0/7FE00010" } },
    ]);
    expect(Dataset.fromJSON(json, { bulkData: () => Uint8Array.of(1, 0, 2, 0) }).toJSON()).toEqual(
      dataset.toJSON(),
    );
    expect(failure(() => Dataset.fromJSON(json)).code).toBe("INVALID_ARGUMENT");
  });

  test.each([
    [[]],
    [{ PatientID: { vr: "LO" } }],
    [{ "00100020": { Value: ["A"] } }],
    [{ "00100020": { vr: "LO", Value: "A" } }],
    [{ "00100020": { vr: "LO", value: ["A"] } }],
    [{ "0010002a": { vr: "LO" }, "0010002A": { vr: "LO" } }],
    [{ "7FE00010": { vr: "OB", InlineBinary: "not base64!" } }],
  ])("refuses %j", (json) => {
    expect(failure(() => Dataset.fromJSON(json)).code).toBe("MALFORMED");
  });

  test("refuses nesting without end", () => {
    const json = { "00081140": { vr: "SQ", Value: [] } };
    json["00081140"].Value.push(json);
    expect(failure(() => Dataset.fromJSON(json)).code).toBe("LIMIT_EXCEEDED");
  });
});
