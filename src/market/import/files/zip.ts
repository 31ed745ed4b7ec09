import { isUtf8 } from "node:buffer";
import { crc32 } from "node:zlib";
import iconv from "iconv-lite";
import yauzl, { type Entry, type ZipFile } from "yauzl";
import { damaged, FileError, overLimit } from "../file-error.ts";
import { checkExpansion, LIMITS } from "../limits.ts";

export interface ZipMember {
  readonly name: string;
  readonly size: number;
  open(): AsyncIterable<Buffer>;
}

/** Names stay undecoded because Korean Windows writes them in CP949. They never become paths. */
const OPTIONS = { lazyEntries: true, autoClose: false, decodeStrings: false };

export function isZip(start: Buffer): boolean {
  return ["PK\x03\x04", "PK\x05\x06"].includes(start.toString("latin1", 0, 4));
}

/** Excel's and LibreOffice's files are zips too. */
export function isWorkbook(members: readonly ZipMember[]): boolean {
  return members.some(
    ({ name }) => name === "[Content_Types].xml" || name === "META-INF/manifest.xml",
  );
}

/** The files in a zip, given its path or its bytes. */
export async function zipMembers(source: string | Buffer): Promise<ZipMember[]> {
  let zip: ZipFile | undefined;
  try {
    zip = await openZip(source);
    if (zip.entryCount > LIMITS.zipMembers) {
      throw overLimit(`The zip holds over ${LIMITS.zipMembers} files.`);
    }
    const members: ZipMember[] = [];
    for await (const entry of zip.eachEntry()) {
      const name = nameOf(entry);
      if (name.endsWith("/")) continue;
      members.push({ name, size: entry.uncompressedSize, open: () => contentOf(source, entry) });
    }
    checkExpansion(zip.fileSize, totalSize(members));
    return members;
  } catch (error) {
    throw damaged("zip or workbook", error);
  } finally {
    zip?.close();
  }
}

export function totalSize(members: readonly ZipMember[]): number {
  return members.reduce((sum, { size }) => sum + size, 0);
}

function openZip(source: string | Buffer): Promise<ZipFile> {
  return typeof source === "string"
    ? yauzl.openPromise(source, OPTIONS)
    : yauzl.fromBufferPromise(source, OPTIONS);
}

function nameOf({ fileNameRaw }: Entry): string {
  return iconv.decode(fileNameRaw, isUtf8(fileNameRaw) ? "utf8" : "cp949").replaceAll("\\", "/");
}

/** yauzl holds a member to its declared size, but leaves the checksum to its caller. */
async function* contentOf(source: string | Buffer, entry: Entry): AsyncGenerator<Buffer> {
  if (entry.isEncrypted()) throw new FileError("The zip has a password; unzip it first.");
  let zip: ZipFile | undefined;
  try {
    zip = await openZip(source);
    let checksum = 0;
    for await (const chunk of await zip.openReadStreamPromise(entry)) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw new Error("wrong checksum");
  } catch (error) {
    throw damaged("zip or workbook", error);
  } finally {
    zip?.close();
  }
}
