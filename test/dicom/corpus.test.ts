import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Dataset, DicomFile } from "../../src/dicom/index.ts";
import { describeWith } from "../support/requirements.ts";
import { BIG, DEFLATED, EXPLICIT, failure, NATIVE, reread } from "./support/build.ts";
import {
  comparable,
  corpusPath,
  expectedOf,
  MANIFEST,
  READABLE,
  sha256,
} from "./support/corpus.ts";

const load = (name) => DicomFile.fromBytes(readFileSync(corpusPath(name)));
const isDirectory = (name) => name.includes("DICOMDIR");

describeWith("shared", "the corpus", () => {
  test("is all there", () => expect([MANIFEST.length, READABLE.length]).toEqual([165, 161]));

  test.each(MANIFEST.filter(({ outcome }) => outcome === "refuse"))(
    "$file is refused",
    async ({ file, why }) => {
      const code = why.startsWith("Truncated") ? "TRUNCATED" : "NOT_DICOM";
      expect(failure(() => load(file))).toMatchObject({ code, offset: expect.any(Number) });
      await expect(DicomFile.open(corpusPath(file), { lazy: true })).rejects.toMatchObject({
        code,
      });
    },
  );

  test.each(READABLE)("$file has its expected values and frames, whole or lazy", async (entry) => {
    const expected = expectedOf(entry.file);
    for (const lazy of [false, true]) {
      const file = await DicomFile.open(corpusPath(entry.file), { lazy });
      expect(file.transferSyntax).toBe(entry.transferSyntax);
      if (entry.outcome === "read-with-warning") expect(file.warnings).not.toEqual([]);
      if (entry.frames !== null) expect(file.frameCount).toBe(entry.frames);
      for (const [index, frame] of (expected["7FE00010"]?.frames ?? []).entries()) {
        expect(sha256(await file.readFrame(index))).toBe(frame.sha256);
      }
      if (entry.decodedFrame0) {
        const { sha256: agreed, disputedSha256 } = entry.decodedFrame0;
        expect([agreed, disputedSha256]).toContain(sha256((await file.decodeFrame()).data));
      }
      await file.load();
      expect(comparable(file.dataset.toJSON())).toEqual(comparable(expected));
    }
  });

  test.each(READABLE.filter(({ file }) => !isDirectory(file)))(
    "$file survives writing",
    ({ file: name }) => {
      const file = load(name);
      const json = file.dataset.toJSON();
      const others = NATIVE.includes(file.transferSyntax) ? [EXPLICIT, BIG, DEFLATED] : [];
      // Its 16-bit pixels are labelled OB, which big endian cannot carry.
      const asWords = name === "extra/SC_rgb_16bit_2frame.dcm" && {
        "7FE00010": { ...json["7FE00010"], vr: "OW" },
      };
      for (const syntax of [undefined, ...others]) {
        expect(reread(file, syntax).dataset.toJSON()).toEqual({
          ...json,
          ...(syntax === BIG && asWords),
        });
      }
    },
  );

  // Two files hold a value of 9 bytes, which is padded when it is set anew.
  const EVEN = READABLE.filter(({ file }) => !/nested_priv_SQ|meta_missing_tsyntax/.test(file));

  test.each(EVEN.filter(({ file }) => !isDirectory(file)))(
    "$file survives JSON",
    ({ file: name }) => {
      const file = load(name);
      file.dataset.set("SOPClassUID", "2.25.1").set("SOPInstanceUID", "2.25.2");
      const text = JSON.stringify(file.dataset);
      const syntax = file.transferSyntax === BIG ? EXPLICIT : file.transferSyntax;
      const rebuilt = DicomFile.create(Dataset.fromJSON(JSON.parse(text)), syntax);
      expect(JSON.stringify(reread(rebuilt).dataset)).toBe(text);
    },
  );

  // A delimiter was written over its image size.
  const SPOILT = "files/JPEG2000-embedded-sequence-delimiter.dcm";

  test.each(READABLE.filter(({ frames }) => frames > 0))(
    "$file renders and converts, or says why not",
    async (entry) => {
      const file = load(entry.file);
      if (entry.file === SPOILT) {
        return expect(failure(() => file.toBytes({ transferSyntax: EXPLICIT })).code).toBe(
          "MALFORMED",
        );
      }
      const frame = entry.frames - 1;
      const converted = reread(file, NATIVE[0]);
      expect(sha256((await converted.decodeFrame(frame)).data)).toBe(
        sha256((await file.decodeFrame(frame)).data),
      );
      const options = { frame, fit: { width: 32, height: 32 } };
      expect(await converted.render(options)).toEqual(await file.render(options));
    },
  );

  test.each(NATIVE)("a DICOMDIR's records stay linked in %s", (syntax) => {
    const links = ({ dataset }) => {
      const records = dataset.items("DirectoryRecordSequence");
      const indexAt = (offset) => records.findIndex(({ origin }) => origin === offset);
      return [dataset, ...records].flatMap((level) =>
        [0x00041200, 0x00041202, 0x00041400, 0x00041420].flatMap((tag) =>
          level.numbers(tag).map(indexAt),
        ),
      );
    };
    const file = load("tree/DICOMDIR");
    file.dataset.set("FileSetID", "A LONGER NAME");
    expect(links(file).filter((index) => index >= 0).length).toBeGreaterThan(50);
    expect(links(reread(file, syntax))).toEqual(links(file));
  });
});
