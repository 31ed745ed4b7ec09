import { isAscii } from "node:buffer";
import iconv from "iconv-lite";
import { FileError, NoTableError } from "../file-error.ts";

/** Called without a chunk at the end. */
type Decode = (chunk?: Buffer) => string;

/**
 * Decodes UTF-8, UTF-16 or CP949. ASCII is the same in UTF-8 and CP949, so the encoding is chosen
 * at the first other character.
 */
export async function* decodedText(chunks: AsyncIterable<Buffer>): AsyncGenerator<string> {
  let decode: Decode | undefined;
  let isFirst = true;
  for await (const chunk of chunks) {
    if (isFirst) {
      const utf16 = utf16Encoding(chunk);
      if (utf16) {
        decode = strictDecoder(utf16);
      } else if (isBinary(chunk)) {
        throw new NoTableError("The file is not CSV, TSV, JSON, xlsx, xls or Parquet.");
      }
      isFirst = false;
    }
    if (!decode && !isAscii(chunk)) {
      decode = startsAsUtf8(chunk) ? strictDecoder("utf-8") : cp949Decoder();
    }
    yield decode ? decode(chunk) : chunk.toString("latin1");
  }
  if (decode) yield decode();
}

function utf16Encoding(start: Buffer): string | undefined {
  if (start[0] === 0xff && start[1] === 0xfe) return "utf-16le";
  if (start[0] === 0xfe && start[1] === 0xff) return "utf-16be";
  // Without a BOM, UTF-16 is detected by its digits, which each have a zero byte.
  const text = start.toString("latin1", 0, 4096);
  const digitAt = text.search(/(\d\0){4}/);
  if (digitAt < 0) return undefined;
  return digitAt % 2 === 0 ? "utf-16le" : "utf-16be";
}

/** Text has almost no control characters below the tab (0x09). */
function isBinary(start: Buffer): boolean {
  return start.subarray(0, 1024).filter((byte) => byte < 0x09).length > 4;
}

function startsAsUtf8(chunk: Buffer): boolean {
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(chunk, { stream: true });
    return true;
  } catch {
    return false;
  }
}

function strictDecoder(encoding: string): Decode {
  const decoder = new TextDecoder(encoding, { fatal: true });
  return (chunk) => {
    try {
      return decoder.decode(chunk, { stream: chunk !== undefined });
    } catch {
      throw new FileError(
        `The text starts as ${encoding.toUpperCase()}, then is cut off or changes encoding.`,
      );
    }
  };
}

function cp949Decoder(): Decode {
  const decoder = iconv.getDecoder("cp949");
  return (chunk) => {
    const text = chunk ? decoder.write(chunk) : (decoder.end() ?? "");
    if (text.includes("\ufffd")) {
      throw new NoTableError(
        "The file has bytes that fit none of UTF-8, UTF-16 and CP949; save it as UTF-8.",
      );
    }
    return text;
  };
}
