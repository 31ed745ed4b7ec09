import { createReadStream } from "node:fs";
import { DicomError, describeSyntax, TransferSyntax } from "../../dicom/index.ts";
import { mapAhead } from "../../platform/concurrency.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Instance } from "../catalog/views.ts";
import { removeIfThere } from "../store/durable.ts";
import { urlOf } from "../urls.ts";
import type { MediaType } from "./media-types.ts";
import { type OutgoingPart, sendMultipart } from "./multipart.ts";
import { type DicomwebRequest, HttpRefusal } from "./request.ts";

const DICOM = "application/dicom";
const {
  ExplicitLittleEndian,
  ImplicitLittleEndian,
  ExplicitBigEndian,
  DeflatedExplicitLittleEndian,
} = TransferSyntax;
const WRITABLE: readonly string[] = [
  ExplicitLittleEndian,
  ImplicitLittleEndian,
  ExplicitBigEndian,
  DeflatedExplicitLittleEndian,
];
/** PS3.18 8.7.3.4 lets these go out as they are when the client names no syntax. */
const LOSSY: readonly string[] = [
  TransferSyntax.JpegBaseline,
  TransferSyntax.JpegExtended,
  TransferSyntax.JpegLsNearLossless,
  TransferSyntax.Jpeg2000,
  TransferSyntax.Htj2k,
];

/** For `catch`: a file that cannot be brought into the form asked for is a failed negotiation. */
export function notAcceptable(error: unknown): never {
  const isOfFile = error instanceof DicomError && error.code !== "IO";
  if (!isOfFile && !(error instanceof PublicError && error.code === "LIMIT_EXCEEDED")) throw error;
  throw new HttpRefusal(406, `It cannot be sent in that form: ${error.message}`);
}

export function isDecodable(transferSyntax: string): boolean {
  const { encapsulated, codec } = describeSyntax(transferSyntax);
  return !encapsulated || codec !== undefined;
}

/** WADO-RS for studies, series and instances (PS3.18 10.4.1.1.1). */
export async function retrieveInstances(exchange: DicomwebRequest): Promise<void> {
  const instances = await exchange.instances();
  const isSingle = (wanted: MediaType): boolean =>
    Boolean(exchange.address.instanceUid) && wanted.essence === DICOM;
  const choices = instances.map((instance) =>
    exchange.negotiate((wanted) => {
      const syntax =
        isSingle(wanted) || wanted.parts?.covers(DICOM) ? syntaxFor(instance, wanted) : undefined;
      return syntax === undefined ? undefined : { instance, syntax, single: isSingle(wanted) };
    }, `multipart/related; type="${DICOM}"; transfer-syntax=*`),
  );
  async function* parts(): AsyncGenerator<OutgoingPart> {
    for (const { instance, syntax } of choices) yield* encoded(exchange, instance, syntax);
  }
  if (!choices[0]?.single) return sendMultipart(exchange, DICOM, parts());
  for await (const { type, content } of parts()) {
    await exchange.stream({ "content-type": type }, content as AsyncIterable<Uint8Array>);
  }
}

/** The file as it was received, for a plain link. */
export async function download(exchange: DicomwebRequest): Promise<void> {
  const [{ uid, sha256, bytes }] = await exchange.instances();
  const headers = {
    "content-type": DICOM,
    "content-length": bytes,
    "content-disposition": `attachment; filename="${uid}.dcm"`,
  };
  await exchange.stream(headers, exchange.imaging.archive.store.read(sha256));
}

/** WADO-RS metadata (PS3.18 10.4.1.1.2). */
export async function retrieveMetadata(exchange: DicomwebRequest): Promise<void> {
  const type = exchange.negotiateJson();
  const texts = mapAhead(await exchange.instances(), 4, (instance) =>
    exchange.imaging.archive.codec.run("readJson", {
      path: exchange.pathOf(instance),
      url: urlOf(exchange.origin, instance),
    }),
  );
  async function* list(): AsyncGenerator<string> {
    let separator = "[";
    for await (const text of texts) {
      yield separator + text;
      separator = ",";
    }
    yield "]";
  }
  await exchange.stream({ "content-type": type }, list());
}

/** A client that takes anything gets the original; one that names DICOM but no syntax, the standard's default. */
function syntaxFor({ transferSyntax: stored }: Instance, wanted: MediaType): string | undefined {
  const asked = wanted.transferSyntax;
  if (asked === "*" || asked === stored || (!asked && wanted.essence === "*/*")) return stored;
  if (!asked) return LOSSY.includes(stored) || !isDecodable(stored) ? stored : ExplicitLittleEndian;
  return WRITABLE.includes(asked) && isDecodable(stored) ? asked : undefined;
}

/** Yields one part. A converted copy lasts until the next is asked for. */
async function* encoded(
  exchange: DicomwebRequest,
  instance: Instance,
  transferSyntax: string,
): AsyncGenerator<OutgoingPart> {
  const { store, codec } = exchange.imaging.archive;
  const part = {
    type: `${DICOM}; transfer-syntax=${transferSyntax}`,
    location: urlOf(exchange.origin, instance),
  };
  if (transferSyntax === instance.transferSyntax) {
    return yield { ...part, content: store.read(instance.sha256) };
  }
  const output = store.staging.newPath();
  try {
    await codec
      .run("convert", { path: exchange.pathOf(instance), output, transferSyntax })
      .catch(notAcceptable);
    yield {
      ...part,
      content: { [Symbol.asyncIterator]: () => createReadStream(output)[Symbol.asyncIterator]() },
    };
  } finally {
    await removeIfThere(output);
  }
}
