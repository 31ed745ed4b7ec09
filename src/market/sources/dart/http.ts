import { Agent, request } from "undici";
import type { Database } from "../../../platform/database/database.ts";
import { systemCode } from "../../../platform/errors.ts";
import { hasZipSignature } from "../../../platform/files/zip.ts";
import {
  DartError,
  errorForStatus,
  STATUS_NO_DATA,
  STATUS_OK,
  unexpectedAnswer,
} from "./errors.ts";
import { DartQuota } from "./quota.ts";
import type { DartSettings } from "./settings.ts";

export type Row = Readonly<Record<string, unknown>>;
type Query = Readonly<Record<string, string>>;

/** A JSON answer that has data. */
export interface Answer extends Row {
  readonly list: readonly Row[];
}

export interface HttpOptions {
  /** The deadline of each call. The default is 30 seconds, and 2 minutes for a zip. */
  readonly timeoutMs?: number;
  /** Called with every answer. The key is removed from both the request and the text. */
  onAnswer?(request: string, status: number, text: string): void;
}

interface RawResponse {
  readonly httpStatus: number;
  readonly bytes: Buffer;
  /** The day whose quota the call used. */
  readonly quotaDay: string;
}

const JSON_TIMEOUT_MS = 30_000;
const ZIP_TIMEOUT_MS = 120_000;
/** The largest answer, the zip of all companies, is under 4 MB. */
const MAX_ANSWER_MIB = 32;
const XML_STATUS = /<result>\s*<status>\s*(\d{3})\s*<\/status>/;

/** Makes rate-limited calls to DART, and turns every kind of refusal into a `DartError`. */
export class DartHttp {
  readonly quota: DartQuota;
  readonly #agent = new Agent({ maxResponseSize: MAX_ANSWER_MIB * 2 ** 20 });

  constructor(
    private readonly settings: DartSettings,
    db: Database,
    private readonly options: HttpOptions = {},
  ) {
    this.quota = new DartQuota(settings, db);
  }

  /** Returns undefined when DART has no data for the query. */
  async json(path: string, query: Query, signal?: AbortSignal): Promise<Answer | undefined> {
    const received = await this.#call(path, query, JSON_TIMEOUT_MS, signal);
    const body = parseObject(received.bytes);
    if (received.httpStatus === 200 && body.status === STATUS_NO_DATA) return undefined;
    if (received.httpStatus !== 200 || body.status !== STATUS_OK) {
      throw await this.#errorFor(received);
    }
    if (!Array.isArray(body.list)) throw unexpectedAnswer(`${path} has no list`);
    return { ...body, list: body.list.map(Object) };
  }

  async zip(path: string, signal?: AbortSignal): Promise<Buffer> {
    const received = await this.#call(path, {}, ZIP_TIMEOUT_MS, signal);
    if (received.httpStatus === 200 && hasZipSignature(received.bytes)) return received.bytes;
    throw await this.#errorFor(received);
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }

  async #call(
    path: string,
    query: Query,
    defaultTimeoutMs: number,
    signal: AbortSignal | undefined,
  ): Promise<RawResponse> {
    signal?.throwIfAborted();
    const quotaDay = await this.quota.reserveCall(signal);
    const { url, apiKey } = this.settings;
    const timeoutMs = this.options.timeoutMs ?? defaultTimeoutMs;
    const timeout = AbortSignal.timeout(timeoutMs);
    let received: RawResponse;
    try {
      const response = await request(`${url}/${path}`, {
        dispatcher: this.#agent,
        query: { crtfc_key: apiKey, ...query },
        signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
      });
      const bytes = Buffer.from(await response.body.arrayBuffer());
      received = { httpStatus: response.statusCode, bytes, quotaDay };
    } catch (error) {
      signal?.throwIfAborted();
      // Only the error's code is kept, because its message and fields may contain the URL.
      throw networkError(
        timeout.aborted ? `no answer in ${timeoutMs / 1000} s` : systemCode(error),
      );
    }
    this.options.onAnswer?.(
      `/${path}?${new URLSearchParams(query)}`,
      received.httpStatus,
      this.#textWithoutKey(received.bytes),
    );
    return received;
  }

  /** DART's status decides, whatever the HTTP status is. It comes as JSON or as XML. */
  async #errorFor({ httpStatus, bytes, quotaDay }: RawResponse): Promise<DartError> {
    const text = bytes.toString();
    const status = String(parseObject(bytes).status ?? XML_STATUS.exec(text)?.[1]);
    if (/^\d{3}$/.test(status) && status !== STATUS_OK && status !== STATUS_NO_DATA) {
      const error = errorForStatus(status);
      if (error.failure === "quota") await this.quota.markUsedUp(quotaDay);
      return error;
    }
    const isWebPage = httpStatus === 200 && /<html|<!doctype html/i.test(text);
    const isRedirect = httpStatus >= 300 && httpStatus < 400;
    if (isWebPage || isRedirect || httpStatus === 403 || httpStatus === 429) {
      return new DartError(
        "outage",
        `DART sent an error page instead of data (HTTP ${httpStatus}). It may be blocking this ` +
          "address for a while. If that happens again, lower DART_CALLS_PER_SECOND.",
      );
    }
    const advice = httpStatus === 404 ? " DART_URL must end in /api." : "";
    return new DartError(
      "temporary",
      `DART sent an answer that cannot be read (HTTP ${httpStatus}).${advice}`,
    );
  }

  /** An error page may contain the URL that was asked for. */
  #textWithoutKey(bytes: Buffer): string {
    if (hasZipSignature(bytes)) return `[a zip of ${bytes.length} bytes]`;
    const { apiKey } = this.settings;
    return bytes
      .toString()
      .replaceAll(apiKey, "[removed]")
      .replaceAll(/(crtfc_key(?:=|%3D))[^&\s"'<]+/gi, "$1[removed]");
  }
}

function networkError(cause = "network error"): DartError {
  return new DartError(
    "temporary",
    cause === "UND_ERR_RES_EXCEEDED_MAX_SIZE"
      ? `DART's answer is larger than ${MAX_ANSWER_MIB} MiB.`
      : `DART cannot be reached (${cause}). Check DART_URL and the network.`,
  );
}

/** Returns an empty object for anything that is not a JSON object. */
function parseObject(bytes: Buffer): Row {
  try {
    return Object(JSON.parse(new TextDecoder().decode(bytes)));
  } catch {
    return {};
  }
}
