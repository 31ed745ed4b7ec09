// Sends the video or document that an instance contains, in its own media type.

import { PublicError } from "../../platform/errors.ts";
import type { Instance } from "../catalog/views.ts";
import { urlOf } from "../urls.ts";
import { OCTET_STREAM } from "./media-types.ts";
import { sendMultipart } from "./multipart.ts";
import { type DicomwebRequest, HttpStatusError } from "./request.ts";

const SLICE_BYTES = 8 * 2 ** 20;
const PIXEL_DATA_KEY = "7FE00010";
const DOCUMENT_KEY = "00420011";

/** By transfer syntax (PS3.18 table 8.7.3-5). Clients also use the names after the first. */
const VIDEO_TYPES: readonly (readonly [syntaxes: RegExp, ...types: string[]])[] = [
  [/\.1\.2\.4\.10[01](\.1)?$/, "video/mpeg", "video/mpeg2"],
  [/\.1\.2\.4\.10[2-6](\.1)?$/, "video/mp4"],
  [/\.1\.2\.4\.10[78]$/, "video/h265", "video/mp4"],
];

/** By SOP class. The file's own MIME type is not trusted, since it could name a web page. */
const DOCUMENT_TYPES = new Map([
  ["1.2.840.10008.5.1.4.1.1.104.1", "application/pdf"],
  ["1.2.840.10008.5.1.4.1.1.104.2", "text/xml"],
  ["1.2.840.10008.5.1.4.1.1.104.3", "model/stl"],
  ["1.2.840.10008.5.1.4.1.1.104.4", "model/obj"],
  ["1.2.840.10008.5.1.4.1.1.104.5", "model/mtl"],
]);

export interface Embedded {
  /** The DICOM JSON key of the attribute that holds it. */
  readonly key: string;
  readonly types: readonly string[];
  readonly isVideo: boolean;
}

export interface EmbeddedFormat {
  readonly type: string;
  /** True for a plain response, false for a multipart one. */
  readonly isSinglePart: boolean;
}

export function embeddedIn({ transferSyntax, sopClassUid }: Instance): Embedded | undefined {
  const [, ...types] = VIDEO_TYPES.find(([syntaxes]) => syntaxes.test(transferSyntax)) ?? [];
  if (types.length > 0) return { key: PIXEL_DATA_KEY, types, isVideo: true };
  const type = DOCUMENT_TYPES.get(sopClassUid);
  return type ? { key: DOCUMENT_KEY, types: [type], isVideo: false } : undefined;
}

/** The instance's `rendered` resource, which a browser can open as it is. */
export function sendRenderedEmbedded(
  request: DicomwebRequest,
  instance: Instance,
  { key, types }: Embedded,
): Promise<void> {
  const format = request.negotiate((wanted): EmbeddedFormat | undefined => {
    const singlePartType = types.find((type) => wanted.accepts(type));
    const type = singlePartType ?? types.find((candidate) => wanted.parts?.accepts(candidate));
    return type ? { type, isSinglePart: singlePartType !== undefined } : undefined;
  }, types.join(" or "));
  return sendEmbedded(request, instance, key, format);
}

/** The format for its BulkDataURI. A video cannot be decoded, so it is sent only as stored. */
export function negotiateEmbeddedBulk(
  request: DicomwebRequest,
  { transferSyntax }: Instance,
  { types, isVideo }: Embedded,
): EmbeddedFormat {
  const offered = isVideo ? [...types, OCTET_STREAM] : [OCTET_STREAM, ...types];
  return request.negotiate((wanted) => {
    if (isVideo && ![undefined, "*", transferSyntax].includes(wanted.transferSyntax)) {
      return undefined;
    }
    const { parts } = wanted;
    const type = offered.find((candidate) => (parts ?? wanted).accepts(candidate));
    return type ? { type, isSinglePart: parts === undefined } : undefined;
  }, offered.join(" or "));
}

export async function sendEmbedded(
  request: DicomwebRequest,
  instance: Instance,
  key: string,
  { type, isSinglePart }: EmbeddedFormat,
): Promise<void> {
  const path = request.pathOf(instance);
  const read = (start: number, length: number) =>
    request.imaging.archive.codec.run("readBulk", {
      path,
      attributePath: [key],
      start,
      length,
      // Gives a video without its item headers, and a document without its padding.
      unwrap: true,
    });
  const { total } = await read(0, 0);
  if (total === 0) throw new PublicError("NOT_FOUND", "The instance has no such value.");
  async function* content(start: number, end: number): AsyncGenerator<Uint8Array> {
    for (let at = start; at < end; at += SLICE_BYTES) {
      yield (await read(at, Math.min(SLICE_BYTES, end - at))).content;
    }
  }
  if (!isSinglePart) {
    const syntax = key === PIXEL_DATA_KEY ? `; transfer-syntax=${instance.transferSyntax}` : "";
    const location = `${urlOf(request.origin, instance)}/bulk/${key}`;
    return sendMultipart(request, type, [
      { type: type + syntax, location, content: content(0, total) },
    ]);
  }
  const range = requestedRange(request, total);
  const [start, end] = range ?? [0, total];
  const headers = {
    "content-type": type,
    "content-length": end - start,
    "accept-ranges": "bytes",
    ...(range && { "content-range": `bytes ${start}-${end - 1}/${total}` }),
    // An XML document can contain scripts, which must not run at the server's origin.
    ...(type === "text/xml" && { "content-security-policy": "sandbox" }),
  };
  await request.stream(headers, content(start, end), range ? 206 : 200);
}

/** One byte range, which players use to seek. Other forms are ignored (RFC 9110 14.2). */
function requestedRange(
  { incoming, response }: DicomwebRequest,
  total: number,
): [start: number, end: number] | undefined {
  const [, first, last] = /^bytes=(\d{0,15})-(\d{0,15})$/.exec(incoming.headers.range ?? "") ?? [];
  if (!first && !last) return undefined;
  const start = first ? Number(first) : Math.max(0, total - Number(last));
  const end = first && last ? Math.min(Number(last) + 1, total) : total;
  if (start < end) return [start, end];
  response.setHeader("content-range", `bytes */${total}`);
  throw new HttpStatusError(416, `The range is not within ${total} bytes.`);
}
