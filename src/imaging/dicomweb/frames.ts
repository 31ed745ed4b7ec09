// Sends an instance's frames and its bulk data (large binary values).
import { describeSyntax, TransferSyntax } from "../../dicom/index.ts";
import { mapConcurrently } from "../../platform/concurrency.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Instance } from "../catalog/views.ts";
import type { BulkSlice } from "../processing/values.ts";
import { urlOf } from "../urls.ts";
import { embeddedIn, negotiateEmbeddedBulk, sendEmbedded } from "./embedded.ts";
import { type MediaType, OCTET_STREAM } from "./media-types.ts";
import { type OutgoingPart, sendMultipart } from "./multipart.ts";
import { badRequest, type DicomwebRequest, HttpStatusError } from "./request.ts";
import { isDecodable, rethrowAsNotAcceptable } from "./retrieve.ts";

const UNCOMPRESSED_SYNTAX = TransferSyntax.ExplicitLittleEndian;
const BULK_SLICE_BYTES = 8 * 2 ** 20;
const FRAMES_AT_ONCE = 2;

/** Media types by transfer syntax (PS3.18 table 8.7.3-5). Older clients use the second name. */
const COMPRESSED_TYPES: readonly (readonly [syntaxes: RegExp, ...types: string[]])[] = [
  [/\.4\.(50|51|53|55|57|70)$/, "image/jpeg"],
  [/\.4\.8[01]$/, "image/jls", "image/x-jls"],
  [/\.4\.9[01]$/, "image/jp2"],
  [/\.4\.9[23]$/, "image/jpx"],
  [/\.4\.20[123]$/, "image/jphc"],
  [/\.1\.2\.5$/, "image/dicom-rle", "image/x-dicom-rle"],
  [/\.1\.2\.8\.1$/, "application/x-deflate"],
];

interface FrameFormat {
  readonly type: string;
  readonly syntax: string;
  readonly decode: boolean;
}

/** The numbers in a frame list, which count from 1. */
export function frameNumbers(list: string, { frameCount }: Instance): number[] {
  const numbers = list.split(",").map((text) => (/^\d{1,10}$/.test(text) ? Number(text) : 0));
  if (numbers.includes(0) || new Set(numbers).size < numbers.length) {
    throw badRequest("Frames are counted from 1, and listed once each with commas between them.");
  }
  if (numbers.some((number) => number > frameCount)) {
    throw new PublicError("NOT_FOUND", `There is no such frame: the instance has ${frameCount}.`);
  }
  return numbers;
}

/** WADO-RS frames (PS3.18 10.4.1.1.6). */
export async function retrieveFrames(request: DicomwebRequest, list: string): Promise<void> {
  const [instance] = await request.instances();
  await sendFrames(request, instance, frameNumbers(list, instance));
}

/** Sends the value that a BulkDataURI refers to. Compressed pixels are sent frame by frame. */
export async function retrieveBulk(
  request: DicomwebRequest,
  attributePath: readonly string[],
): Promise<void> {
  const [instance] = await request.instances();
  // Set if the instance wraps a video or a document, such as a PDF. `key` is its attribute's tag.
  const embedded = embeddedIn(instance);
  if (embedded && attributePath.join("/").toUpperCase() === embedded.key) {
    const format = negotiateEmbeddedBulk(request, instance, embedded);
    // As plain bytes, a document is the attribute's whole value, with its padding.
    const isPlainValue = !embedded.isVideo && format.type === OCTET_STREAM;
    if (!isPlainValue) return sendEmbedded(request, instance, embedded.key, format);
  }
  const path = request.pathOf(instance);
  const read = (start: number, length = BULK_SLICE_BYTES): Promise<BulkSlice> =>
    request.imaging.archive.codec.run("readBulk", { path, attributePath, start, length });
  const { total, isEncapsulated } = await read(0, 0);
  if (isEncapsulated && attributePath.length > 1) {
    throw new HttpStatusError(406, "A compressed icon is sent only within its instance.");
  }
  if (isEncapsulated) return sendFrames(request, instance, allFrames(instance));

  async function* content(): AsyncGenerator<Uint8Array> {
    for (let start = 0; start < total; start += BULK_SLICE_BYTES) yield (await read(start)).content;
  }
  const isSinglePart = request.negotiate((wanted) => {
    if (wanted.parts?.accepts(OCTET_STREAM)) return false;
    return wanted.accepts(OCTET_STREAM) ? true : undefined;
  }, `multipart/related; type="${OCTET_STREAM}"`);
  if (isSinglePart) {
    return request.stream({ "content-type": OCTET_STREAM, "content-length": total }, content());
  }
  const location = `${urlOf(request.origin, instance)}/bulk/${attributePath.map(encodeURIComponent).join("/")}`;
  await sendMultipart(request, OCTET_STREAM, [
    { type: OCTET_STREAM, location, content: content() },
  ]);
}

function* allFrames({ frameCount }: Instance): Generator<number> {
  for (let number = 1; number <= frameCount; number++) yield number;
}

function sendFrames(
  request: DicomwebRequest,
  instance: Instance,
  numbers: Iterable<number>,
): Promise<void> {
  const { type, syntax, decode } = request.negotiate(
    (wanted) => frameFormatFor(instance.transferSyntax, wanted),
    `multipart/related; type="${OCTET_STREAM}"; transfer-syntax=*`,
  );
  const parts = mapConcurrently(numbers, FRAMES_AT_ONCE, async (number): Promise<OutgoingPart> => {
    const input = { path: request.pathOf(instance), frame: number - 1, decode };
    return {
      type: `${type}; transfer-syntax=${syntax}`,
      location: `${urlOf(request.origin, instance)}/frames/${number}`,
      content: [
        await request.imaging.archive.codec.run("readFrame", input).catch(rethrowAsNotAcceptable),
      ],
    };
  });
  return sendMultipart(request, type, parts);
}

/**
 * `stored` is the file's transfer syntax. `parts` is the type accepted inside a multipart response.
 */
function frameFormatFor(
  stored: string,
  { parts, transferSyntax: requested }: MediaType,
): FrameFormat | undefined {
  if (!parts) return undefined;
  const { encapsulated } = describeSyntax(stored);
  const acceptsStored = requested === "*" || requested === stored;
  const acceptsUncompressed =
    parts.accepts(OCTET_STREAM) &&
    (acceptsStored || requested === undefined || requested === UNCOMPRESSED_SYNTAX);
  if (!encapsulated) {
    return acceptsUncompressed
      ? { type: OCTET_STREAM, syntax: UNCOMPRESSED_SYNTAX, decode: false }
      : undefined;
  }

  const [, ...types] = COMPRESSED_TYPES.find(([syntaxes]) => syntaxes.test(stored)) ?? [];
  const compressedType = types.find((type) => parts.accepts(type));
  if (compressedType && (acceptsStored || (!requested && parts.essence !== "*/*"))) {
    return { type: compressedType, syntax: stored, decode: false };
  }
  if (acceptsStored && parts.accepts(OCTET_STREAM)) {
    return { type: OCTET_STREAM, syntax: stored, decode: false };
  }
  return acceptsUncompressed && isDecodable(stored)
    ? { type: OCTET_STREAM, syntax: UNCOMPRESSED_SYNTAX, decode: true }
    : undefined;
}
