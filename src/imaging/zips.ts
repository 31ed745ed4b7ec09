import { open } from "node:fs/promises";

// Distinguishes zips from DICOM files by their first bytes.

/** A DICOM file's preamble and its prefix, "DICM". */
const START_BYTES = 132;

export async function readStart(path: string): Promise<Buffer> {
  const handle = await open(path, "r");
  try {
    return (await handle.read(Buffer.alloc(START_BYTES), 0, START_BYTES, 0)).buffer;
  } finally {
    await handle.close();
  }
}

/** A DICOM preamble may hold anything, a zip's signature included. */
export const startsLikeZip = (start: Buffer): boolean =>
  start.toString("latin1", 0, 4) === "PK\x03\x04" && start.toString("latin1", 128, 132) !== "DICM";

/** Many CDs carry a viewer that is written in Java. Its files are zips, but hold no images. */
export const isJavaArchive = (name: string, start: Buffer): boolean =>
  /\.jar$/i.test(name) && startsLikeZip(start);
