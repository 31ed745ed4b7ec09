import {
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Dataset, DicomFile, TransferSyntax } from "../../src/dicom/index.ts";
import { temporaryFolder } from "../support/process.ts";
import {
  BIG,
  concat,
  EXPLICIT,
  failure,
  IMPLICIT,
  image,
  instance,
  item,
} from "./support/build.ts";

const SIDE = 201;
const frames = [1, 2, 3].map((seed) => Buffer.alloc(SIDE * SIDE).map((_, at) => at * seed + seed));

async function savedImage(syntax) {
  const encapsulated = syntax === TransferSyntax.EncapsulatedUncompressed;
  const PixelData = encapsulated
    ? concat(item(), ...frames.map((frame) => item(frame, "\0")))
    : concat(...frames);
  // The sequence makes the header longer than one read.
  const ContentSequence = Array.from({ length: 9000 }, (_, index) =>
    Dataset.from({ TextValue: `Line ${index}` }),
  );
  const values = { Rows: SIDE, Columns: SIDE, NumberOfFrames: 3, PixelData, ContentSequence };
  const path = join(temporaryFolder(), "image.dcm");
  await image({ ...values, DataSetTrailingPadding: Uint8Array.of(7, 7) }, syntax).save(path);
  return path;
}

test.each([IMPLICIT, BIG, TransferSyntax.EncapsulatedUncompressed])(
  "a lazy open of %s leaves the pixels on disk",
  async (syntax) => {
    const path = await savedImage(syntax);
    const original = readFileSync(path);
    const file = await DicomFile.open(path, { lazy: true });
    expect(file.dataset.items("ContentSequence")[8999].string("TextValue")).toBe("Line 8999");
    expect(file.dataset.has("DataSetTrailingPadding")).toBe(true);
    for (const [index, frame] of frames.entries()) {
      expect(frame.equals((await file.decodeFrame(index)).data)).toBe(true);
    }
    expect(file.dataset.toJSON({ bulkDataUri: () => "uri" })["7FE00010"].BulkDataURI).toBe("uri");
    expect(failure(() => file.toBytes()).code).toBe("NOT_LOADED");
    await file.save(path);
    expect(readFileSync(path).equals(original)).toBe(true);
  },
);

test("part of a value is read from disk", async () => {
  const pixels = (await DicomFile.open(await savedImage(BIG), { lazy: true })).dataset.get(
    "PixelData",
  );
  expect([...(await pixels.read(3, 4))]).toEqual([4, 5, 6, 7]);
  await expect(pixels.read(3, pixels.length)).rejects.toMatchObject({ code: "INVALID_ARGUMENT" });
});

test.each([EXPLICIT, TransferSyntax.EncapsulatedUncompressed])(
  "a lazy open of %s notices a cut, before or after",
  async (syntax) => {
    const path = await savedImage(syntax);
    const opened = await DicomFile.open(path, { lazy: true });
    truncateSync(path, statSync(path).size - 1000);
    await expect(opened.readFrame(0)).rejects.toMatchObject({ code: "IO" });
    await expect(DicomFile.open(path, { lazy: true })).rejects.toMatchObject({
      code: "TRUNCATED",
      tag: 0x7fe00010,
    });
  },
);

test("save replaces a file whole, keeps its mode, and leaves nothing behind when it fails", async () => {
  const folder = temporaryFolder();
  const path = join(folder, "old.dcm");
  writeFileSync(path, "old", { mode: 0o640 });
  mkdirSync(join(folder, "folder"));
  const file = DicomFile.create(instance());
  await expect(file.save(path, { transferSyntax: "1.2.3" })).rejects.toMatchObject({
    code: "UNSUPPORTED_TRANSFER_SYNTAX",
  });
  await expect(file.save(join(folder, "folder"))).rejects.toMatchObject({ code: "IO" });
  expect(readFileSync(path, "utf8")).toBe("old");
  await file.save(path);
  expect(readFileSync(path)).toEqual(file.toBytes());
  expect(statSync(path).mode & 0o777).toBe(0o640);
  expect(readdirSync(folder)).toEqual(["folder", "old.dcm"]);
});

test("I/O errors give the cause and not the path", async () => {
  await expect(DicomFile.open(join(temporaryFolder(), "Kim Su.dcm"))).rejects.toMatchObject({
    code: "IO",
    message: "cannot read the file: no such file or directory (ENOENT)",
  });
  await expect(DicomFile.open(temporaryFolder())).rejects.toMatchObject({ code: "IO" });
});
