import { createReadStream } from "node:fs";
import { DicomError, describeSyntax, TransferSyntax } from "../../dicom/index.ts";
import { DECODABLE_SYNTAXES } from "../../dicom/transfer-syntax.ts";
import { mapConcurrently } from "../../platform/concurrency.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Instance } from "../catalog/views.ts";
import { removeIfExists } from "../store/durable.ts";
import { urlOf } from "../urls.ts";
import { negotiateDatasets, sendDatasets } from "./datasets.ts";
import type { MediaType } from "./media-types.ts";
import { type OutgoingPart, sendMultipart } from "./multipart.ts";
import { type DicomwebRequest, HttpStatusError } from "./request.ts";

const DICOM_MEDIA_TYPE = "application/dicom";
const FILES_AT_ONCE = 4;
const {
  ExplicitLittleEndian,
  ImplicitLittleEndian,
  ExplicitBigEndian,
  DeflatedExplicitLittleEndian,
} = TransferSyntax;
const WRITABLE_SYNTAXES: readonly string[] = [
  ExplicitLittleEndian,
  ImplicitLittleEndian,
  ExplicitBigEndian,
  DeflatedExplicitLittleEndian,
];
/** PS3.18 8.7.3.4: these may be sent unconverted when the client names no transfer syntax. */
const LOSSY_SYNTAXES: readonly string[] = [
  TransferSyntax.JpegLsNearLossless,
  TransferSyntax.Jpeg2000,
  TransferSyntax.Htj2k,
];

const isLossy = (syntax: string): boolean =>
  LOSSY_SYNTAXES.includes(syntax) || describeSyntax(syntax).codec === "jpeg";

/** Whether the file itself is the reason why it could not be converted. */
const isConversionError = (error: unknown): error is DicomError | PublicError =>
  (error instanceof DicomError && error.code !== "IO") ||
  (error instanceof PublicError && error.code === "LIMIT_EXCEEDED");

/** For `catch`: reports a failed conversion as 406 Not Acceptable. */
export function rethrowAsNotAcceptable(error: unknown): never {
  if (!isConversionError(error)) throw error;
  throw new HttpStatusError(406, `It cannot be sent in that form: ${error.message}`);
}

export function isDecodable(transferSyntax: string): boolean {
  return DECODABLE_SYNTAXES.includes(transferSyntax);
}

/** WADO-RS for studies, series and instances (PS3.18 10.4.1.1.1). */
export async function retrieveInstances(request: DicomwebRequest): Promise<void> {
  const instances = await request.instances();
  // `essence` is a media type without its parameters, and `parts` the type inside a multipart one.
  const isSinglePart = (wanted: MediaType): boolean =>
    Boolean(request.address.instanceUid) && wanted.essence === DICOM_MEDIA_TYPE;
  const choices = instances.map((instance) =>
    request.negotiate((wanted) => {
      const syntax =
        isSinglePart(wanted) || wanted.parts?.accepts(DICOM_MEDIA_TYPE)
          ? syntaxFor(instance, wanted)
          : undefined;
      return syntax === undefined
        ? undefined
        : { instance, syntax, isSingle: isSinglePart(wanted) };
    }, `multipart/related; type="${DICOM_MEDIA_TYPE}"; transfer-syntax=*`),
  );
  async function* parts(): AsyncGenerator<OutgoingPart> {
    for (const { instance, syntax } of choices) yield* instancePart(request, instance, syntax);
  }
  if (!choices[0]?.isSingle) return sendMultipart(request, DICOM_MEDIA_TYPE, parts());
  for await (const { type, content } of parts()) {
    await request.stream({ "content-type": type }, content as AsyncIterable<Uint8Array>);
  }
}

/** The file as it was received, for a plain link. */
export async function download(request: DicomwebRequest): Promise<void> {
  const [{ uid, sha256, bytes }] = await request.instances();
  const headers = {
    "content-type": DICOM_MEDIA_TYPE,
    "content-length": bytes,
    "content-disposition": `attachment; filename="${uid}.dcm"`,
  };
  await request.stream(headers, request.imaging.archive.store.read(sha256));
}

/** WADO-RS metadata (PS3.18 10.4.1.1.2). */
export async function retrieveMetadata(request: DicomwebRequest): Promise<void> {
  const type = negotiateDatasets(request);
  const texts = mapConcurrently(await request.instances(), FILES_AT_ONCE, (instance) =>
    request.imaging.archive.codec.run("readJson", {
      path: request.pathOf(instance),
      url: urlOf(request.origin, instance),
      withTransferSyntax: true,
    }),
  );
  await sendDatasets(request, type, texts);
}

/**
 * A client that accepts any type gets the original. One that asks for DICOM without a transfer
 * syntax gets the standard's default.
 */
function syntaxFor({ transferSyntax: stored }: Instance, wanted: MediaType): string | undefined {
  const requested = wanted.transferSyntax;
  if (requested === "*" || requested === stored || (!requested && wanted.essence === "*/*")) {
    return stored;
  }
  if (!requested) return isLossy(stored) || !isDecodable(stored) ? stored : ExplicitLittleEndian;
  return WRITABLE_SYNTAXES.includes(requested) && isDecodable(stored) ? requested : undefined;
}

/** Whether the client also accepts the stored syntax, or specifies none. */
function acceptsStored(request: DicomwebRequest, { transferSyntax: stored }: Instance): boolean {
  return request.acceptable.some(
    (wanted) =>
      (wanted.parts ?? wanted).accepts(DICOM_MEDIA_TYPE) &&
      [undefined, "*", stored].includes(wanted.transferSyntax),
  );
}

/** Yields one part. A converted temporary file is deleted when the generator resumes. */
async function* instancePart(
  request: DicomwebRequest,
  instance: Instance,
  transferSyntax: string,
): AsyncGenerator<OutgoingPart> {
  const { store, codec, log } = request.imaging.archive;
  const { sha256 } = instance;
  const part = (syntax: string, content: OutgoingPart["content"]): OutgoingPart => ({
    type: `${DICOM_MEDIA_TYPE}; transfer-syntax=${syntax}`,
    location: urlOf(request.origin, instance),
    content,
  });
  if (transferSyntax === instance.transferSyntax) {
    yield part(transferSyntax, store.read(sha256));
    return;
  }
  const output = store.staging.newPath();
  try {
    await codec.run("convert", { path: request.pathOf(instance), output, transferSyntax });
    yield part(transferSyntax, {
      [Symbol.asyncIterator]: () => createReadStream(output)[Symbol.asyncIterator](),
    });
  } catch (error) {
    if (!isConversionError(error)) throw error;
    const sentAsStored = acceptsStored(request, instance);
    log.warn({ sha256, reason: error.message, sentAsStored }, "An instance cannot be converted");
    if (!sentAsStored) rethrowAsNotAcceptable(error);
    yield part(instance.transferSyntax, store.read(sha256));
  } finally {
    await removeIfExists(output);
  }
}
