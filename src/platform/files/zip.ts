import { isUtf8 } from "node:buffer";
import { crc32 } from "node:zlib";
import iconv from "iconv-lite";
import yauzl, { type Entry, type ZipFile } from "yauzl";

/** We decode names ourselves, because Korean Windows writes them in CP949. */
const OPTIONS = { lazyEntries: true, autoClose: false, decodeStrings: false };

/** A member that cannot be used. Other damage comes as an error of yauzl or zlib. */
export class ZipError extends Error {
  override readonly name = "ZipError";

  constructor(readonly reason: "encrypted" | "checksum") {
    super(reason === "encrypted" ? "encrypted member" : "wrong checksum");
  }
}

export interface ZipMember {
  /** With forward slashes. It comes from the zip, so it must never be used as a path. */
  readonly name: string;
  /** The uncompressed size. Reading fails if the content has another size. */
  readonly size: number;
  /** Checks the checksum at the end. After `close`, each read opens the zip again. */
  open(): AsyncGenerator<Buffer>;
}

/** Reads a zip from its path or its bytes. Callers check their own limits before they read. */
export class ZipReader {
  #isClosed = false;

  private constructor(
    private readonly source: string | Buffer,
    private readonly zip: ZipFile,
  ) {}

  static async open(source: string | Buffer): Promise<ZipReader> {
    return new ZipReader(source, await openZipFile(source));
  }

  /** Files and folders. It is known before `members` reads the list. */
  get entryCount(): number {
    return this.zip.entryCount;
  }

  /** The size of the zip itself, in bytes. */
  get fileSize(): number {
    return this.zip.fileSize;
  }

  /** The files in stored order, without folders. Call it once, before `close`. */
  async members(): Promise<ZipMember[]> {
    const members: ZipMember[] = [];
    for await (const entry of this.zip.eachEntry()) {
      const name = decodeName(entry.fileNameRaw);
      if (name.endsWith("/")) continue;
      members.push({ name, size: entry.uncompressedSize, open: () => this.#read(entry) });
    }
    return members;
  }

  close(): void {
    this.#isClosed = true;
    this.zip.close();
  }

  /** yauzl checks a member's size, but not its checksum. */
  async *#read(entry: Entry): AsyncGenerator<Buffer> {
    if (entry.isEncrypted()) throw new ZipError("encrypted");
    const reopened = this.#isClosed ? await openZipFile(this.source) : undefined;
    try {
      let checksum = 0;
      for await (const chunk of await (reopened ?? this.zip).openReadStreamPromise(entry)) {
        checksum = crc32(chunk, checksum);
        yield chunk;
      }
      if (checksum !== entry.crc32) throw new ZipError("checksum");
    } finally {
      reopened?.close();
    }
  }
}

/** Whether the first bytes of a file are those of a zip, which may be empty. */
export function hasZipSignature(start: Buffer): boolean {
  return ["PK\x03\x04", "PK\x05\x06"].includes(start.toString("latin1", 0, 4));
}

export function totalSize(members: readonly Pick<ZipMember, "size">[]): number {
  return members.reduce((sum, { size }) => sum + size, 0);
}

function openZipFile(source: string | Buffer): Promise<ZipFile> {
  return typeof source === "string"
    ? yauzl.openPromise(source, OPTIONS)
    : yauzl.fromBufferPromise(source, OPTIONS);
}

function decodeName(bytes: Buffer): string {
  return iconv.decode(bytes, isUtf8(bytes) ? "utf8" : "cp949").replaceAll("\\", "/");
}
