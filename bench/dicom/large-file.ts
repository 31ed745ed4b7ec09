import { execFileSync } from "node:child_process";
import { mkdtemp, open, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Dataset, DicomFile, TransferSyntax } from "../../dist/dicom/index.js";
import { megabytes, printTable } from "../support/report.ts";

const SIDE = 512;
const FRAME_BYTES = SIDE * SIDE * 2;
const FRAMES = 2048;
const WANTED_FRAME = 2000;
const MARK = 1234;
const READER = fileURLToPath(new URL("read-frame.js", import.meta.url));

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
const pixelHeader = (vr, length) =>
  Buffer.concat([words(0x00107fe0), Buffer.from(`${vr}\0\0`), words(length)]);

/** A sparse file: its pixels are zeros that take no disk, but for a mark at the start of the wanted frame. */
async function writeLargeFile(path, encapsulated) {
  const dataset = Dataset.from({
    SOPClassUID: "1.2.840.10008.5.1.4.1.1.7.3",
    SOPInstanceUID: "2.25.1",
    NumberOfFrames: FRAMES,
    Rows: SIDE,
    Columns: SIDE,
    BitsAllocated: 16,
  });
  const syntax = encapsulated
    ? TransferSyntax.EncapsulatedUncompressed
    : TransferSyntax.ExplicitLittleEndian;
  const file = await open(path, "w");
  let end = 0;
  const append = async (bytes) =>
    (end += (await file.write(bytes, 0, bytes.length, end)).bytesWritten);
  await append(DicomFile.create(dataset, syntax).toBytes());
  await append(
    encapsulated ? pixelHeader("OB", 0xffffffff) : pixelHeader("OW", FRAMES * FRAME_BYTES),
  );
  if (encapsulated) await append(words(0xe000fffe, 0));
  for (let frame = 0; frame < FRAMES; frame++) {
    if (encapsulated) await append(words(0xe000fffe, FRAME_BYTES));
    if (frame === WANTED_FRAME) await file.write(words(MARK), 0, 4, end);
    end += FRAME_BYTES;
  }
  if (encapsulated) await append(words(0xe0ddfffe, 0));
  await file.truncate(end);
  await file.close();
}

function measure(reader, path) {
  const { first, peakBytes, cpuMs } = JSON.parse(
    execFileSync(process.execPath, [READER, reader, path, WANTED_FRAME]),
  );
  if (first !== MARK) throw new Error(`${reader} read the wrong frame.`);
  return `${megabytes(peakBytes)}, ${cpuMs.toFixed(0)} ms`;
}

export async function measureLargeFile() {
  const folder = await mkdtemp(join(tmpdir(), "tickscan-bench-"));
  try {
    const rows = [];
    for (const encapsulated of [false, true]) {
      const path = join(folder, "large.dcm");
      await writeLargeFile(path, encapsulated);
      rows.push({
        Pixels: encapsulated ? "Encapsulated, no offset table" : "Native",
        Tickscan: measure("tickscan", path),
        "dicom-parser": measure("dicom-parser", path),
        Target: "100 MB",
      });
    }
    printTable(
      "The header and one frame of a 1 GiB file: peak memory and CPU time of a whole process",
      rows,
    );
  } finally {
    await rm(folder, { recursive: true });
  }
}
