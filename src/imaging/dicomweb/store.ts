import type { DicomJson } from "../../dicom/index.ts";
import { collect } from "../../platform/concurrency.ts";
import { PublicError } from "../../platform/errors.ts";
import { unique } from "../../platform/lists.ts";
import { isInArchive, type Outcome } from "../intake/intake.ts";
import type { Source } from "../intake/sources.ts";
import { LIMITS } from "../limits.ts";
import { requireScope } from "../scopes.ts";
import { urlOf } from "../urls.ts";
import { dicomJson } from "./json.ts";
import { MediaType } from "./media-types.ts";
import { MultipartReader } from "./multipart.ts";
import {
  badRequest,
  DICOM_JSON,
  DICOM_XML,
  type DicomwebRequest,
  HttpStatusError,
  JSON_TYPES,
} from "./request.ts";
import { readUpload } from "./upload.ts";
import { toXml } from "./xml.ts";

const RESPONSE_TYPES = [...JSON_TYPES, DICOM_XML, "application/xml"];
const MAX_BOUNDARY_LENGTH = 200;

// PS3.18 I.2.2 and PS3.7 C.5
const DUPLICATE_SOP_INSTANCE = 0x0111;
const OUT_OF_RESOURCES = 0xa700;
const CANNOT_UNDERSTAND = 0xc000;

/** STOW-RS (PS3.18 10.5). */
export async function storeInstances(request: DicomwebRequest): Promise<void> {
  const { imaging, incoming, actor, address } = request;
  const replace = request.query.get("replace") === "true";
  if (replace) requireScope(request.access, "imaging:admin");
  const type = request.negotiate(
    (wanted) => RESPONSE_TYPES.find((candidate) => wanted.accepts(candidate)),
    `${DICOM_JSON} or ${DICOM_XML}`,
  );
  const body = new RequestParts(openBody(request));
  const options = { actor, replace, studyUid: address.studyUid };
  const outcomes = await collect(imaging.archive.intake.store(body.parts(), options));
  incoming.resume();

  const stored = outcomes.filter(isInArchive);
  if (stored.length === 0 && body.error) throw body.error;
  if (outcomes.length === 0) throw badRequest("The body has no parts.");
  // Parts that were stored before the body failed stay stored, so the response lists both them and
  // the error.
  if (body.error && outcomes.at(-1)?.reason !== body.error.message) {
    outcomes.push({ name: "", status: "FAILED", reason: body.error.message, warnings: [] });
  }
  const json = buildResponse(request.origin, outcomes);
  const text = JSON_TYPES.includes(type) ? JSON.stringify(json) : toXml(json);
  request.send(statusOf(outcomes, stored), type, text);
}

function openBody({ incoming, imaging }: DicomwebRequest): MultipartReader {
  const type = new MediaType(incoming.headers["content-type"] ?? "");
  if (type.essence !== "multipart/related" || !type.parts?.accepts("application/dicom")) {
    throw new HttpStatusError(415, 'Send multipart/related; type="application/dicom".');
  }
  const boundary = type.get("boundary");
  if (!boundary || boundary.length > MAX_BOUNDARY_LENGTH) {
    throw badRequest(
      `The Content-Type needs a boundary of 1 to ${MAX_BOUNDARY_LENGTH} characters.`,
    );
  }
  return new MultipartReader(readUpload(incoming, imaging.options.maxUploadBytes), boundary);
}

/**
 * Yields the parts of a request. It stops at the first multipart error, and keeps it in `error`.
 */
class RequestParts {
  error: PublicError | undefined;

  constructor(private readonly reader: MultipartReader) {}

  async *parts(): AsyncGenerator<Source> {
    try {
      for (let count = 1; !this.error; count++) {
        const hasPart = await this.reader.nextPart();
        if (!hasPart) break;
        if (count > LIMITS.filesPerBatch) {
          throw new PublicError(
            "LIMIT_EXCEEDED",
            `A request may hold ${LIMITS.filesPerBatch} parts at most.`,
          );
        }
        yield { name: `Part ${count}`, content: () => this.#content() };
      }
    } catch (error) {
      this.error = error as PublicError;
    } finally {
      await this.reader.close();
    }
  }

  async *#content(): AsyncGenerator<Buffer[]> {
    try {
      yield* this.reader.content();
    } catch (error) {
      this.error = error as PublicError;
      throw error;
    }
  }
}

function statusOf(outcomes: readonly Outcome[], stored: readonly Outcome[]): number {
  if (stored.length === outcomes.length) return 200;
  if (stored.length > 0) return 202;
  if (outcomes.some(({ retryReason }) => retryReason === "DISK_FULL")) return 507;
  return outcomes.some(({ retryReason }) => retryReason === "UNAVAILABLE") ? 503 : 409;
}

/** The Store Instances Response Module (PS3.18 annex I), plus reasons and warnings as text. */
function buildResponse(origin: string, outcomes: readonly Outcome[]): DicomJson {
  const items = (chosen: (outcome: Outcome) => unknown): DicomJson[] | undefined => {
    const found = outcomes.filter(chosen).map((outcome) => responseItem(origin, outcome));
    return found.length > 0 ? found : undefined;
  };
  const [studyUid, ...others] = unique(
    outcomes.filter(isInArchive).map(({ address }) => address?.studyUid),
  );
  return dicomJson({
    RetrieveURL: studyUid && others.length === 0 ? urlOf(origin, { studyUid }) : [],
    FailedSOPSequence: items((outcome) => !isInArchive(outcome) && outcome.address),
    ReferencedSOPSequence: items(isInArchive),
    OtherFailuresSequence: items(({ address }) => !address),
  });
}

function responseItem(origin: string, outcome: Outcome): DicomJson {
  const { name, address, reason, warnings } = outcome;
  const messages = reason ? [reason] : warnings;
  return dicomJson({
    ReferencedSOPClassUID: outcome.sopClassUid,
    ReferencedSOPInstanceUID: address?.instanceUid,
    RetrieveURL: address && isInArchive(outcome) ? urlOf(origin, address) : undefined,
    FailureReason: isInArchive(outcome) ? undefined : failureReason(outcome),
    TextValue: messages.length > 0 ? `${name}: ${messages.join("; ")}` : undefined,
  });
}

function failureReason({ status, retryReason }: Outcome): number {
  if (status === "CONFLICT") return DUPLICATE_SOP_INSTANCE;
  return retryReason === "UNAVAILABLE" || retryReason === "DISK_FULL"
    ? OUT_OF_RESOURCES
    : CANNOT_UNDERSTAND;
}
