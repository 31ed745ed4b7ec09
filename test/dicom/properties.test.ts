import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import {
  attributeByKeyword,
  Dataset,
  DicomError,
  DicomFile,
  tagToHex,
} from "../../src/dicom/index.ts";
import { describeWith } from "../support/requirements.ts";
import { DEFLATED, instance, NATIVE, reread } from "./support/build.ts";
import { corpusPath, READABLE } from "./support/corpus.ts";

const seed = 20261220;
const word = (characters) =>
  fc.string({ unit: fc.constantFrom(...characters), minLength: 1, maxLength: 9 });
const ascii = word("ABZ019_.");
const text = word("aZ9éЖ김똠山ｱま😀");
const list = (value) => fc.array(value, { minLength: 1, maxLength: 4 }).map((Value) => ({ Value }));
const prose = word("a\\\n김é").map((value) => ({ Value: [value] }));
const binary = fc
  .array(fc.uint8Array({ minLength: 8, maxLength: 8 }), { minLength: 1, maxLength: 3 })
  .map((words) => ({ InlineBinary: Buffer.concat(words).toString("base64") }));
const finite = { noNaN: true, noDefaultInfinity: true };
const each = (names, content) => names.split(" ").map((vr) => [vr, content]);

// The standard has a "Selector" attribute for each VR, which implicit VR needs.
const CONTENTS = [
  ...each("AE AS CS DA DT TM UI", list(ascii)),
  ...each("LO SH UC", list(text)),
  ...each("LT ST UT", prose),
  ...each("OB OD OF OL OV OW UN", binary),
  ["UR", ascii.map((value) => ({ Value: [value] }))],
  ["PN", list(fc.record({ Alphabetic: ascii, Ideographic: text }, { noNullPrototype: true }))],
  ["AT", list(fc.nat(0xffffffff).map(tagToHex))],
  ["DS", list(fc.integer().map((value) => value / 1000))],
  ["FL", list(fc.float(finite))],
  ["FD", list(fc.double(finite))],
  ...each("IS SL", list(fc.integer())),
  ["SS", list(fc.integer({ min: -32768, max: 32767 }))],
  ["US", list(fc.nat(0xffff))],
  ["UL", list(fc.nat(0xffffffff))],
  ["SV", list(fc.bigInt(-(2n ** 63n), -(2n ** 53n)).map(String))],
  ["UV", list(fc.bigInt(2n ** 53n, 2n ** 64n - 1n).map(String))],
];

const attribute = (hex, vr, content) =>
  fc.option(content, { nil: {} }).map((value) => [hex, { vr, ...value }]);
const plain = CONTENTS.map(([vr, content]) =>
  attribute(tagToHex(attributeByKeyword(`Selector${vr}Value`).tag), vr, content),
);

function jsonOfDepth(depth) {
  const sequences =
    depth === 0
      ? []
      : ["0040A730", "00411001"].map((hex) => attribute(hex, "SQ", list(jsonOfDepth(depth - 1))));
  const choice =
    depth === 0
      ? fc.oneof(...plain)
      : fc.oneof(fc.oneof(...plain), fc.oneof(...plain), fc.oneof(...sequences));
  return fc.array(choice, { maxLength: 6 }).map(Object.fromEntries);
}

const json = jsonOfDepth(2);
const syntax = fc.constantFrom(...NATIVE);
const characterSet = fc.constantFrom(
  "",
  "ISO_IR 100",
  "GB18030",
  "ISO 2022 IR 100\\ISO 2022 IR 87\\ISO 2022 IR 149\\ISO 2022 IR 13",
);

function fileFrom(attributes, transferSyntax, SpecificCharacterSet = "ISO_IR 192") {
  const dataset = Dataset.fromJSON({
    ...attributes,
    ...instance({ SpecificCharacterSet }).toJSON(),
  });
  return DicomFile.create(dataset, transferSyntax);
}

test.each(NATIVE)("generated data sets survive %s, and conversion from it", (first) => {
  const survives = fc.property(json, characterSet, syntax, (attributes, terms, second) => {
    const written = reread(fileFrom(attributes, first, terms));
    for (const file of [written, reread(written, second)]) {
      const {
        "00080005": _,
        "00080016": _class,
        "00080018": _instance,
        ...rest
      } = file.dataset.toJSON();
      expect(rest).toEqual(attributes);
      expect(file.warnings).toEqual([]);
    }
  });
  fc.assert(survives, { seed, numRuns: 150 });
});

test("a cut file is refused, unless it ends between two top-level elements", () => {
  const cuts = fc.property(json, syntax, fc.nat(), (attributes, transferSyntax, position) => {
    const whole = fileFrom(attributes, transferSyntax);
    const bytes = whole.toBytes();
    // The last byte of a deflated file may be padding.
    const cut = bytes.subarray(0, bytes.length - 2 - (position % (bytes.length - 1)));
    let file;
    try {
      file = DicomFile.fromBytes(cut);
    } catch (error) {
      return void expect(error.code).toBe(cut.length < 132 ? "TOO_SMALL" : "TRUNCATED");
    }
    expect(transferSyntax).not.toBe(DEFLATED);
    expect(Buffer.from(file.toBytes()).equals(cut)).toBe(true);
  });
  fc.assert(cuts, { seed, numRuns: 600 });
});

const mutations = fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(0, 0xff))), {
  minLength: 1,
  maxLength: 4,
});

async function useEveryWay(original, changes) {
  const bytes = Buffer.from(original);
  for (const [position, byte] of changes) bytes[128 + (position % (bytes.length - 128))] = byte;
  const attempt = async (work) => {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof DicomError)) throw error;
    }
  };
  const file = await attempt(() => DicomFile.fromBytes(bytes));
  if (!file) return;
  expect(file.warnings).toBeInstanceOf(Array);
  expect(file.dataset.toJSON()).toBeTypeOf("object");
  await attempt(() => file.render());
  for (const transferSyntax of [undefined, ...NATIVE.slice(0, 3)]) {
    await attempt(() => reread(file, transferSyntax));
  }
}

test("mutated files give a result or a typed error", async () => {
  const mutated = fc.asyncProperty(json, syntax, mutations, (attributes, transferSyntax, changes) =>
    useEveryWay(fileFrom(attributes, transferSyntax).toBytes(), changes),
  );
  await fc.assert(mutated, { seed, numRuns: 1000 });
});

describeWith("shared", "mutated corpus files", () => {
  test("give a result or a typed error, from the codecs too", async () => {
    const small = READABLE.filter(
      ({ file, size }) => file.startsWith("files/") && size < 10_000 && !/JPEG2000|693/.test(file),
    );
    const originals = small.map(({ file }) => readFileSync(corpusPath(file)));
    const mutated = fc.asyncProperty(fc.nat(originals.length - 1), mutations, (index, changes) =>
      useEveryWay(originals[index], changes),
    );
    await fc.assert(mutated, { seed, numRuns: 500, unbiased: true });
  });
});
