import { createRequire } from "node:module";
import jpeg from "jpeg-js";
import { describe, expect, test } from "vitest";
import { Dataset, DicomFile, TransferSyntax } from "../../src/dicom/index.ts";
import { concat, EXPLICIT, encapsulate, hex, image, item, reread, u32 } from "./support/build.ts";

const decoded = async (file, index = 0) => [...(await file.decodeFrame(index)).data];

describe("native pixels", () => {
  test.each([
    [
      "signed, with other bits set",
      {
        BitsAllocated: 16,
        BitsStored: 12,
        PixelRepresentation: 1,
        PixelData: Uint16Array.of(0x0fff, 0xf001),
      },
      [-1, 1],
    ],
    [
      "stored at the top",
      { BitsAllocated: 16, BitsStored: 12, HighBit: 15, PixelData: Uint16Array.of(0x123f) },
      [0x123],
    ],
    [
      "planar",
      { Columns: 2, SamplesPerPixel: 3, PlanarConfiguration: 1, PixelData: hex("0102 0304 0506") },
      [1, 3, 5, 2, 4, 6],
    ],
    [
      "4:2:2",
      {
        Columns: 2,
        SamplesPerPixel: 3,
        PhotometricInterpretation: "YBR_FULL_422",
        PixelData: hex("0102 0304"),
      },
      [1, 3, 4, 2, 3, 4],
    ],
  ])("%s", async (_, values, samples) => {
    expect(await decoded(image(values))).toEqual(samples);
  });

  test("a frame of single bits may start within a byte", async () => {
    const file = image({
      BitsAllocated: 1,
      Columns: 5,
      NumberOfFrames: 3,
      PixelData: Uint8Array.of(0b101_00000, 0b1111_1110),
    });
    expect(await decoded(file, 1)).toEqual([1, 0, 1, 0, 1]);
  });

  test("a frame that is absent or short is an error", async () => {
    const file = image({ Columns: 4, NumberOfFrames: 2, PixelData: hex("01020304 0506") });
    expect(file.warnings).toEqual(["the image needs 8 bytes of pixels, and has 6"]);
    await expect(file.decodeFrame(1)).rejects.toMatchObject({ code: "MALFORMED" });
    await expect(file.decodeFrame(2)).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
  });
});

describe("frames that span fragments", () => {
  const spanning = (table, [first, second], values = {}) => {
    const PixelData = concat(
      item(table),
      item(first),
      item("bb"),
      item(second),
      item("dd"),
      item("ee"),
    );
    return reread(
      image({ Columns: 1, NumberOfFrames: 2, PixelData, ...values }, TransferSyntax.JpegBaseline),
    );
  };
  const plain = ["aaaa", "cccc"];

  test.each([
    ["the basic table", u32(0, 22), plain, {}],
    ["the extended table", "", plain, { ExtendedOffsetTable: [0, 22] }],
    ["their start markers", "", ["\xff\xd8\xffa", "\xff\xd8\xffc"], {}],
    [
      "their start markers, when the table is wrong",
      u32(0, 23),
      ["\xff\xd8\xffa", "\xff\xd8\xffc"],
      {},
    ],
  ])("are found by %s", async (_, table, starts, values) => {
    const file = spanning(table, starts, values);
    expect([await file.readFrame(0), await file.readFrame(1)]).toEqual([
      concat(starts[0], "bb"),
      concat(starts[1], "ddee"),
    ]);
  });

  test("are not guessed", async () => {
    await expect(spanning("", plain).readFrame(0)).rejects.toMatchObject({ code: "MALFORMED" });
  });
});

describe("compressed pixels", () => {
  const rle = (segment) => encapsulate(concat(u32(1, 64), Buffer.alloc(56), hex(segment)));

  test("RLE is decompressed on conversion, in the icon too, and survives JSON", async () => {
    const icon = Dataset.from({ Rows: 1, Columns: 2, BitsAllocated: 8, PixelData: rle("ff09") });
    const file = image(
      { Columns: 5, PixelData: rle("fe07 80 010102"), IconImageSequence: [icon] },
      TransferSyntax.Rle,
    );
    const { dataset } = reread(
      DicomFile.create(Dataset.fromJSON(file.dataset.toJSON()), TransferSyntax.Rle),
      EXPLICIT,
    );
    expect([...dataset.bytes("PixelData")]).toEqual([7, 7, 7, 1, 2, 0]);
    expect([...dataset.items("IconImageSequence")[0].bytes("PixelData")]).toEqual([9, 9]);
    expect(file.dataset.get("PixelData").isEncapsulated).toBe(true);
  });

  test.each([
    ["MALFORMED", { Columns: 4 }, TransferSyntax.Rle],
    ["MALFORMED", { Rows: 20000, Columns: 20000 }, TransferSyntax.Rle],
    ["LIMIT_EXCEEDED", { Rows: 65535, Columns: 65535 }, TransferSyntax.Rle],
    ["MALFORMED", { Columns: 3 }, TransferSyntax.Jpeg2000],
    ["UNSUPPORTED_PIXELS", { Columns: 3 }, "1.2.840.10008.1.2.4.102"],
  ])("%s for %j in %s, and the data set still reads", async (code, values, syntax) => {
    const file = reread(image({ PixelData: rle("fe07"), ...values }, syntax));
    await expect(file.decodeFrame()).rejects.toMatchObject({ code });
    expect(file.sopInstanceUid).toBe("2.25.1");
  });

  test("a JPEG frame without Huffman tables is decoded with the typical ones", async () => {
    const data = Buffer.from(Array.from({ length: 16 * 16 * 4 }, (_, at) => (at * at) % 251));
    const whole = jpeg.encode({ width: 16, height: 16, data }, 90).data;
    const tables = whole.indexOf(hex("ffc4"));
    const bare = concat(whole.subarray(0, tables), whole.subarray(whole.indexOf(hex("ffda"))));
    const values = {
      Rows: 16,
      Columns: 16,
      SamplesPerPixel: 3,
      PhotometricInterpretation: "YBR_FULL",
    };
    const decode = (bytes) =>
      decoded(image({ ...values, PixelData: encapsulate(bytes) }, TransferSyntax.JpegBaseline));
    expect(await decode(bare)).toEqual(await decode(whole));
  });

  /**
   * Lossless JPEG with predictor 1, for 8-bit rows that rise by 1 or stay level. The code 0 stands
   * for no difference, and 10 with one more bit for a difference of 1 (T.81 H.1.2.2).
   */
  const lossless = (components, ...scans) =>
    concat(
      hex(
        `ffd8 ffc3 00${(8 + 3 * components).toString(16).padStart(2, "0")} 08 0002 0004 0${components}`,
      ),
      hex(["011100", "021100", "031100"].slice(0, components).join("")),
      hex(`ffc4 0015 00 0101 ${"00".repeat(14)} 0001`),
      ...scans,
      hex("ffd9"),
    );
  const scan = (component, data) => hex(`ffda 0008 01 0${component}00 01 00 00 ${data}`);
  const decodeLossless = (SamplesPerPixel, bytes) =>
    decoded(
      image(
        { Rows: 2, Columns: 4, SamplesPerPixel, PixelData: encapsulate(bytes) },
        TransferSyntax.JpegLossless,
      ),
    );

  test("lossless JPEG starts its prediction again at a restart marker", async () => {
    const everyRow = hex("ffdd 0004 0004");
    // The bits are 101 101 0 0, and then 0 101 0 101.
    expect(await decodeLossless(1, lossless(1, everyRow, scan(1, "b4 ffd0 55")))).toEqual([
      129, 130, 130, 130, 128, 129, 129, 130,
    ]);
    await expect(decodeLossless(1, lossless(1, everyRow, scan(1, "b4")))).rejects.toThrow(
      "cut off",
    );
  });

  test("colour in separate scans is decoded, and refused if a scan is missing", async () => {
    const scans = [scan(1, "00"), scan(2, "a03f"), scan(3, "00")];
    expect(await decodeLossless(3, lossless(3, ...scans))).toEqual(
      Array(8).fill([128, 129, 128]).flat(),
    );
    await expect(decodeLossless(3, lossless(3, ...scans.slice(0, 2)))).rejects.toThrow("cut off");
  });

  async function jpeg2000(bytes, tileWidth = 0) {
    const codec = await createRequire(import.meta.url)("@cornerstonejs/codec-openjpeg/wasmjs")({
      print() {},
    });
    const encoder = new codec.J2KEncoder();
    encoder
      .getDecodedBuffer({
        width: bytes.length,
        height: 1,
        bitsPerSample: 8,
        componentCount: 1,
        isSigned: false,
      })
      .set(bytes);
    encoder.setDecompositions(0);
    if (tileWidth > 0) encoder.setTileSize({ width: tileWidth, height: 1 });
    encoder.encode();
    return Buffer.from(encoder.getEncodedBuffer());
  }

  test("signed 8-bit JPEG 2000 keeps its negative samples", async () => {
    const codestream = await jpeg2000([0, 127, 128, 255]);
    // Marked as signed, the same coefficients stand for samples that are 128 lower (T.800 G.1.2).
    codestream[42] |= 0x80;
    const file = image(
      { Columns: 4, PixelRepresentation: 1, PixelData: encapsulate(codestream) },
      TransferSyntax.Jpeg2000,
    );
    expect(await decoded(file)).toEqual([-128, -1, 0, 127]);
  });

  test.each([0, 16])(
    "JPEG 2000 with tiles of %i, cut anywhere and closed again, is refused",
    async (width) => {
      const samples = Array.from({ length: 64 }, (_, at) => (at * 37) % 256);
      const codestream = await jpeg2000(samples, width);
      const decode = (bytes) =>
        decoded(image({ Columns: 64, PixelData: encapsulate(bytes) }, TransferSyntax.Jpeg2000));
      expect(await decode(codestream)).toEqual(samples);
      for (let length = 1; length < codestream.length - 2; length++) {
        const cut = concat(codestream.subarray(0, length), hex("ffd9"));
        await expect(decode(cut), `${length}`).rejects.toMatchObject({ code: "MALFORMED" });
      }
    },
  );

  test("a cut, damaged or mismatched codestream is refused, and the codec lives on", async () => {
    const codestream = await jpeg2000([1, 2, 3, 4]);
    const decode = (bytes, Columns = 4) =>
      decoded(image({ Columns, PixelData: encapsulate(bytes) }, TransferSyntax.Jpeg2000));
    await expect(decode(codestream.subarray(0, -4))).rejects.toThrow("cut off");
    await expect(decode(Buffer.from(codestream).fill(0, 24, 32))).rejects.toThrow("damaged");
    await expect(decode(codestream, 5)).rejects.toThrow("4x1x1");
    expect(await decode(codestream)).toEqual([1, 2, 3, 4]);
  });
});
