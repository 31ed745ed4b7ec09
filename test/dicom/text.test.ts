import { expect, test } from "vitest";
import { DicomFile } from "../../src/dicom/index.ts";
import {
  concat,
  EXPLICIT,
  even,
  explicit,
  failure,
  hex,
  instance,
  item,
  part10,
  read,
  reread,
} from "./support/build.ts";

const declare = (terms) => explicit(0x00080005, "CS", even(terms));
const name = (bytes) => explicit(0x00100010, "PN", even(bytes));
const KOREAN = "\\ISO 2022 IR 149";
const KIM = hex("b1e8");

test.each([
  ["ISO_IR 100", "é", "e9"],
  ["ISO_IR 101", "ł", "b3"],
  ["ISO_IR 109", "ĝ", "f8"],
  ["ISO_IR 110", "ā", "e0"],
  ["ISO_IR 144", "Ж", "b6"],
  ["ISO_IR 127", "ب", "c8"],
  ["ISO_IR 126", "Ω", "d9"],
  ["ISO_IR 138", "א", "e0"],
  ["ISO_IR 148", "ğ", "f0"],
  ["ISO_IR 203", "€", "a4"],
  ["ISO_IR 166", "ก", "a1"],
  ["ISO_IR 13", "ｱ", "b1"],
  ["ISO_IR 192", "😀", "f09f9880"],
  ["GB18030", "王😀", "cdf5 9439fc36"],
  ["GBK", "乗", "815c"],
  [KOREAN, "Kim=김^수", "4b696d 3d 1b242943 b1e8 5e 1b242943 bcf6"],
  ["\\ISO 2022 IR 58", "王", "1b242941 cdf5"],
  // The bytes of these kana include "^", "\" and "=".
  ["\\ISO 2022 IR 87", "まぼそ^A", "1b2442 245e 245c 243d 1b2842 5e 41"],
  ["ISO 2022 IR 13\\ISO 2022 IR 87", "ｱ=山", "b1 3d 1b2442 3b33 1b284a"],
  ["\\ISO 2022 IR 87\\ISO 2022 IR 159", "丂", "1b242844 3021 1b2842"],
  ["ISO 2022 IR 100\\ISO 2022 IR 144", "Ж^é", "1b2d4c b6 1b2d41 5e e9"],
])("%s reads and writes %s", (terms, text, bytes) => {
  const file = read(EXPLICIT, declare(terms), name(hex(bytes)));
  expect([file.dataset.strings("PatientName"), file.warnings]).toEqual([[text], []]);
  const written = reread(
    DicomFile.create(instance({ SpecificCharacterSet: terms, PatientName: text })),
  );
  expect(written.dataset.bytes("PatientName")).toEqual(even(hex(bytes)));
});

test.each([
  ["Korean without its escape sequence", KOREAN, "b1e8", "김"],
  ["a syllable that only CP949 has", "ISO_IR 149", "8c63", "똠"],
  ["Shift JIS under the katakana term", "ISO_IR 13", "945c", "能"],
  [
    "a delimiter without the switch back",
    "ISO 2022 IR 100\\ISO 2022 IR 144",
    "1b2d4c b6 5e e9",
    "Ж^é",
  ],
  ["a misspelt term", "ISO-IR 144", "b6", "Ж"],
])("reads %s", (_, terms, bytes, text) => {
  expect(read(EXPLICIT, declare(terms), name(hex(bytes))).dataset.strings("PatientName")).toEqual([
    text,
  ]);
});

test("an item inherits the character set, or has its own, which ends with it", () => {
  const items = concat(item(declare("ISO_IR 144"), name(hex("b6"))), item(name(hex("b6"))));
  const { dataset } = read(
    EXPLICIT,
    declare("ISO_IR 100"),
    explicit(0x00081140, "SQ", items),
    name(hex("b6")),
  );
  const levels = [...dataset.items(0x00081140), dataset];
  expect(levels.map((level) => level.string("PatientName"))).toEqual(["Ж", "¶", "¶"]);
});

test.each(["", "ISO_IR 192", "KLINGON"])(
  "text that is not in %j warns, keeps its bytes, and is not converted",
  (terms) => {
    const file = read(EXPLICIT, declare(terms), name(KIM));
    expect(file.warnings.join()).toContain("(0010,0010)");
    expect(reread(file).dataset.bytes("PatientName")).toEqual(KIM);
    file.dataset.set("SpecificCharacterSet", "GB18030");
    expect(failure(() => file.toBytes()).message).toContain("garble");
  },
);

test("an undeclared character set can be supplied, and then declared", () => {
  const file = DicomFile.fromBytes(part10(EXPLICIT, name(KIM)), {
    assumeCharacterSet: "ISO 2022 IR 149",
  });
  expect([file.dataset.string("PatientName"), file.warnings]).toEqual(["김", []]);
  expect(reread(file).dataset.bytes("PatientName")).toEqual(KIM);
  file.dataset.set("SpecificCharacterSet", "ISO_IR 192");
  expect(reread(file).dataset.string("PatientName")).toBe("김");
});

test("new text that does not fit makes the file UTF-8, when no other value changes by it", () => {
  const file = read(EXPLICIT, declare("ISO_IR 100"), name("Plain"));
  file.dataset.set("StudyDescription", "흉부");
  const { dataset } = reread(file);
  expect([dataset.string("SpecificCharacterSet"), dataset.string("StudyDescription")]).toEqual([
    "ISO_IR 192",
    "흉부",
  ]);
});

test("otherwise it is refused until the caller asks for UTF-8", () => {
  const file = read(EXPLICIT, declare("ISO_IR 100"), name("Müller"));
  file.dataset.set("StudyDescription", "흉부");
  expect(failure(() => file.toBytes())).toMatchObject({ code: "INVALID_VALUE", tag: 0x00081030 });
  file.dataset.set("SpecificCharacterSet", "ISO_IR 192");
  const { dataset } = reread(file);
  expect([dataset.string("PatientName"), dataset.string("StudyDescription")]).toEqual([
    "Müller",
    "흉부",
  ]);
});

test("an element moved from another file keeps its meaning", () => {
  const korean = read(EXPLICIT, declare(KOREAN), name(KIM)).dataset.get("PatientName");
  const file = DicomFile.create(instance({ SpecificCharacterSet: "ISO_IR 192" }).add(korean));
  expect(reread(file).dataset.string("PatientName")).toBe("김");
});
