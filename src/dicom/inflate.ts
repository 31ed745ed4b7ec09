import { inflateRawSync, inflateSync } from "node:zlib";
import { BIG_ENDIAN, uint16 } from "./bytes.ts";

const CHUNK_BYTES = 64 * 1024;
/** A zlib header starts with this byte, and its 16 bits are a multiple of 31 (RFC 1950). */
const ZLIB_FIRST_BYTE = 0x78;
const ZLIB_CHECK_DIVISOR = 31;

/** Inflates a data set or a frame. The standard has no zlib header, but some writers add one. */
export function inflate(deflated: Buffer, maxOutputLength: number): Buffer {
  const hasHeader =
    deflated[0] === ZLIB_FIRST_BYTE && uint16(deflated, 0, BIG_ENDIAN) % ZLIB_CHECK_DIVISOR === 0;
  const options = { maxOutputLength, chunkSize: CHUNK_BYTES };
  return (hasHeader ? inflateSync : inflateRawSync)(deflated, options);
}
