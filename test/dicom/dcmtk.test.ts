import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { decode } from "fast-png";
import { expect, test } from "vitest";
import { Dataset, DicomFile } from "../../src/dicom/index.ts";
import { temporaryFolder } from "../support/process.ts";
import { describeWith } from "../support/requirements.ts";
import {
  concat,
  EXPLICIT,
  encapsulate,
  hex,
  image,
  instance,
  NATIVE,
  reread,
} from "./support/build.ts";
import { corpusPath, READABLE, sha256 } from "./support/corpus.ts";

/** Runs a DCMTK program from one file to another. */
function dcmtk(program, options, bytes) {
  const folder = temporaryFolder();
  const [input, output] = [join(folder, "in"), join(folder, "out")];
  writeFileSync(input, bytes);
  execFileSync(program, ["-q", ...options, input, output]);
  return readFileSync(output);
}

describeWith("dcmtk", "DCMTK", () => {
  const values = {
    PatientName: "Kim^Su=金^秀=김^수",
    ContentSequence: [
      Dataset.from({ TextValue: " a\\b", ContentSequence: [Dataset.from({ Rows: 258 })] }),
      new Dataset(),
    ],
    SelectorATValue: [0x00100020],
    SelectorDSValue: [1.5, -2e-7],
    SelectorISValue: [-7],
    SelectorFDValue: [0.25],
    SelectorFLValue: [-1.5],
    SelectorSLValue: [-70000],
    SelectorSSValue: [-2],
    SelectorULValue: [4e9],
    SelectorSVValue: [-5],
    SelectorUVValue: [2 ** 40],
    SelectorOBValue: Uint8Array.of(1, 2),
    SelectorOWValue: [1, 2],
    SelectorOFValue: [1.5],
    SelectorODValue: [1.5],
    SelectorOLValue: [1],
    SelectorOVValue: [1],
  };

  test.each(NATIVE)("reads equal values from %s", (syntax) => {
    for (const SpecificCharacterSet of ["ISO_IR 192", "\\ISO 2022 IR 149"]) {
      const file = DicomFile.create(instance({ ...values, SpecificCharacterSet }), syntax);
      const expected = instance({ ...values, SpecificCharacterSet: "ISO_IR 192" }).toJSON();
      expect(JSON.parse(dcmtk("dcm2json", [], file.toBytes()))).toEqual(expected);
    }
  });

  // Noise over the whole range, so that differences wrap around.
  const noise = (Type, length) =>
    Type.from({ length }, (_, at) => (at * at * 7919 + at * 104729) >>> 2);
  const grey = {
    Rows: 32,
    Columns: 32,
    NumberOfFrames: 2,
    BitsAllocated: 16,
    PixelData: noise(Uint16Array, 2048),
  };
  const rgb = {
    ...grey,
    BitsAllocated: 8,
    SamplesPerPixel: 3,
    PlanarConfiguration: 0,
    PhotometricInterpretation: "RGB",
    PixelData: noise(Uint8Array, 6144),
  };
  const compressed = (source, command) => {
    const [program, ...options] = command.split(" ");
    return DicomFile.fromBytes(dcmtk(program, options, image(source).toBytes()));
  };

  test.each([
    "dcmcrle",
    "dcmcjpls",
    "dcmcjpls +fs 1 -ot",
    "dcmcjpeg +e1 +fs 1",
    ...[1, 2, 3, 4, 5, 6, 7].map((predictor) => `dcmcjpeg +el +sv ${predictor}`),
  ])("compresses with %s, and we get the same pixels back", (command) => {
    for (const source of [grey, rgb]) {
      expect(sha256(reread(compressed(source, command), EXPLICIT).dataset.bytes("PixelData"))).toBe(
        sha256(source.PixelData),
      );
    }
  });

  /** Like CT slices: 12 bits, smooth with some noise, and no two the same. */
  const slices = (NumberOfFrames, size) => ({
    Rows: size,
    Columns: size,
    NumberOfFrames,
    BitsAllocated: 16,
    BitsStored: 12,
    PixelData: noise(Uint16Array, NumberOfFrames * size * size).map(
      (random, at) => (((at % size) * 61 + Math.floor(at / size) * 7) % 4000) + (random % 89),
    ),
  });
  const pixelsOf = (file) => sha256(reread(file, EXPLICIT).dataset.bytes("PixelData"));
  const pixelsByDcmtk = (bytes) => pixelsOf(DicomFile.fromBytes(dcmtk("dcmdjpeg", ["+px"], bytes)));

  // About one frame in eight ends on a byte boundary.
  test.each([
    ["+e1", slices(256, 16)],
    ["+el +sv 6", slices(256, 16)],
    ["+el +sv 7 +pt 3", slices(256, 16)],
    ["+ee +bt", slices(256, 16)],
    ["+eb", slices(256, 16)],
    ["+ep +bt", slices(16, 16)],
    ["+es", slices(16, 16)],
    ["+e1", { ...rgb, BitsAllocated: 16, PixelData: noise(Uint16Array, 6144) }],
    ["+el +pt 2", rgb],
    ["+eb", rgb],
  ])("decodes every frame of dcmcjpeg %s as we do", (options, source) => {
    const file = compressed(source, `dcmcjpeg ${options}`);
    expect(pixelsOf(file)).toBe(pixelsByDcmtk(file.toBytes()));
  });

  test.each([
    ["dcmcjpeg +e1", slices(1, 12)],
    ["dcmcjpeg +ee +bt", slices(1, 12)],
    ["dcmcjpeg +ep +bt", slices(1, 8)],
    [
      "dcmcjpeg +eb",
      { ...rgb, Rows: 8, Columns: 16, NumberOfFrames: 1, PixelData: noise(Uint8Array, 384) },
    ],
    ["dcmcjpls", slices(1, 12)],
    [
      "dcmcjpls +in",
      { ...rgb, Rows: 4, Columns: 8, NumberOfFrames: 1, PixelData: noise(Uint8Array, 96) },
    ],
    ["dcmcrle", slices(1, 12)],
  ])(
    "a frame of %s that is cut anywhere is refused, or is still right",
    async (command, source) => {
      const file = compressed(source, command);
      const frame = await file.readFrame();
      const whole = sha256((await file.decodeFrame()).data);
      const endings = command === "dcmcrle" ? [""] : ["", hex("ffd9")];
      const wrong = [];
      // A failure costs a new codec, so only the last bytes, and those between scans, are all tried.
      const isTried = (length) =>
        length % 22 === 0 ||
        length > frame.length - 8 ||
        (frame[length] === 0xff && frame[length + 1] !== 0);
      for (const length of [...frame.keys()].slice(2).filter(isTried)) {
        for (const ending of endings) {
          const cut = concat(frame.subarray(0, length), ending);
          // Padding would be taken for RLE data.
          if (command === "dcmcrle" && cut.length % 2 === 1) continue;
          const dataset = file.dataset.clone().set("PixelData", encapsulate(cut));
          const outcome = await DicomFile.create(dataset, file.transferSyntax)
            .decodeFrame()
            .then(
              ({ data }) => sha256(data),
              ({ code }) => code,
            );
          if (outcome !== "MALFORMED" && outcome !== whole) {
            wrong.push([frame.length - length, outcome]);
          }
        }
      }
      expect(wrong).toEqual([]);
      expect(sha256((await file.decodeFrame()).data)).toBe(whole);
    },
  );

  describeWith("shared", "on the corpus", () => {
    const load = (name) => DicomFile.fromBytes(readFileSync(corpusPath(name)));

    /** DCMTK pads odd values, drops trailing padding, knows some private VRs, and settles "US or OW" its own way. */
    const publicValues = (dataset) =>
      [...dataset]
        .filter(({ tag }) => !(tag & 0x10000) && tag & 0xffff && tag !== 0xfffcfffc)
        .map((element) => {
          if (element.vr === "SQ") return [element.tag, element.items.map(publicValues)];
          return [
            element.tag,
            /^(O.|UN|US|SS)$/.test(element.vr) ? sha256(element.bytes) : element.values,
          ];
        });

    test.each(["files/JPEG-lossy.dcm", "files/JPGExtended.dcm"])("decodes %s as we do", (name) => {
      expect(pixelsOf(load(name))).toBe(pixelsByDcmtk(readFileSync(corpusPath(name))));
    });

    test("reads every file that we write again in its own syntax", () => {
      const folder = temporaryFolder();
      const paths = READABLE.map(({ file }, index) => {
        const path = join(folder, String(index));
        writeFileSync(path, load(file).toBytes());
        return path;
      });
      const dump = execFileSync("dcmdump", ["-q", "+F", "+P", "0002,0010", ...paths], {
        encoding: "utf8",
      });
      expect(dump.match(/TransferSyntaxUID/g)).toHaveLength(READABLE.length);
    });

    // As the items of one file, because starting DCMTK takes longer than its work.
    test("reads every data set with equal values, in each native syntax", () => {
      const ContentSequence = READABLE.filter(
        ({ file }) => !/embedded-seq|DICOMDIR/.test(file),
      ).map(({ file }) => reread(load(file), EXPLICIT).dataset);
      const all = DicomFile.create(instance({ ContentSequence }));
      for (const transferSyntax of NATIVE) {
        const theirs = DicomFile.fromBytes(
          dcmtk("dcmconv", ["+te"], all.toBytes({ transferSyntax })),
        );
        expect(publicValues(theirs.dataset)).toEqual(publicValues(all.dataset));
      }
    });

    test.each([
      ["files/CT_small.dcm", "+Wm"],
      ["files/MR_small.dcm", "+Wi 1"],
      ["extra/693_UNCR.dcm", "+Wi 1"],
      ["extra/mlut_18.dcm", "+Wm"],
      ["extra/vlut_04.dcm", "+Wl 1"],
      ["extra/color-pl.dcm", ""],
      ["extra/OT-PAL-8-face.dcm", ""],
      ["files/examples_palette.dcm", ""],
      ["files/SC_ybr_full_422_uncompressed.dcm", ""],
      ["files/SC_jpeg_no_color_transform.dcm", ""],
      ["files/SC_rgb_dcmtk_+eb+cr.dcm", ""],
      ["files/SC_rgb_jpeg_dcmtk.dcm", ""],
      ["files/SC_rgb_jpeg_lossy_gdcm.dcm", ""],
    ])("renders %s as we do, but for rounding", async (name, options) => {
      const ours = decode(await load(name).render()).data;
      const theirs = dcmtk(
        "dcmj2pnm",
        options.split(" ").filter(Boolean),
        readFileSync(corpusPath(name)),
      ).subarray(-ours.length);
      expect(
        ours.reduce((most, shade, at) => Math.max(most, Math.abs(shade - theirs[at])), 0),
      ).toBeLessThanOrEqual(2);
    });
  });
});
