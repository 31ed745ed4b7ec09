import { inflateRawSync, inflateSync } from "node:zlib";
import { uint16 } from "./bytes.ts";

const CHUNK_BYTES = 64 * 1024;

/** Inflates a data set or a frame. The standard has no zlib header, but some writers add one. */
export function inflate(deflated: Buffer, maxOutputLength: number): Buffer {
  const hasHeader = deflated[0] === 0x78 && uint16(deflated, 0, false) % 31 === 0;
  const options = { maxOutputLength, chunkSize: CHUNK_BYTES };
  return (hasHeader ? inflateSync : inflateRawSync)(deflated, options);
}
