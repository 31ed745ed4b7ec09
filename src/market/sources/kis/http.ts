import { Agent, request } from "undici";
import { systemCode } from "../../../platform/errors.ts";
import { failureOf, KisError } from "./errors.ts";

export type Row = Readonly<Record<string, unknown>>;

export interface HttpTimeouts {
  readonly connectMs: number;
  readonly totalMs: number;
}

export interface HttpOptions {
  readonly timeouts?: HttpTimeouts;
  /** Called with the unchanged text of every answer to a data or OAuth call. */
  onAnswer?(path: string, status: number, text: string): void;
}

const TIMEOUTS: HttpTimeouts = { connectMs: 5000, totalMs: 10_000 };
const CONNECTIONS = 20;
/** The largest answer, a master file, is about 120 KB. */
const MAX_ANSWER_BYTES = 16 * 2 ** 20;
const JSON_TYPE = "application/json; charset=utf-8";

/** The one long-lived, pooled HTTP/1.1 client for KIS. */
export class KisHttp {
  readonly #agent: Agent;
  readonly #timeouts: HttpTimeouts;

  constructor(
    private readonly restUrl: string,
    private readonly options: HttpOptions = {},
  ) {
    this.#timeouts = options.timeouts ?? TIMEOUTS;
    this.#agent = new Agent({
      connections: CONNECTIONS,
      connect: { timeout: this.#timeouts.connectMs },
      maxResponseSize: MAX_ANSWER_BYTES,
    });
  }

  /** A data call. It has succeeded when `rt_cd` is "0", and only then. */
  async get(path: string, headers: Readonly<Record<string, string>>): Promise<Row> {
    const { status, body } = await this.#call(path, headers);
    if (body.rt_cd !== "0") throw failureOf(status, body);
    return body;
  }

  /** An OAuth call. It has succeeded when the response has the text field `requiredField`. */
  async post(path: string, fields: Row, requiredField: string): Promise<Row> {
    const { status, body } = await this.#call(path, {}, JSON.stringify(fields));
    if (typeof body[requiredField] !== "string" || body[requiredField] === "") {
      throw failureOf(status, body);
    }
    return body;
  }

  async download(url: string): Promise<Buffer> {
    const { status, bytes } = await this.#send(url, {});
    if (status !== 200) {
      // A master file (종목정보 파일) is KIS's list of stocks or sectors.
      throw new KisError("outage", `A KIS master file could not be fetched (HTTP ${status}).`);
    }
    return bytes;
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }

  async #call(
    path: string,
    headers: Readonly<Record<string, string>>,
    json?: string,
  ): Promise<{ status: number; body: Row }> {
    const { status, bytes } = await this.#send(
      this.restUrl + path,
      { "content-type": JSON_TYPE, ...headers },
      json,
    );
    const text = bytes.toString();
    this.options.onAnswer?.(path, status, text);
    return { status, body: parseObject(text) };
  }

  async #send(
    url: string,
    headers: Record<string, string>,
    body?: string,
  ): Promise<{ status: number; bytes: Buffer }> {
    const signal = AbortSignal.timeout(this.#timeouts.totalMs);
    try {
      const method = body === undefined ? "GET" : "POST";
      const response = await request(url, {
        dispatcher: this.#agent,
        method,
        headers,
        body,
        signal,
      });
      return { status: response.statusCode, bytes: Buffer.from(await response.body.arrayBuffer()) };
    } catch (error) {
      const cause = signal.aborted
        ? `no answer in ${this.#timeouts.totalMs / 1000} s`
        : systemCode(error);
      throw new KisError("outage", `KIS cannot be reached (${cause ?? "network error"}).`);
    }
  }
}

/**
 * Returns an empty object for text that is not JSON, such as a gateway's error page. The HTTP
 * status then decides the error.
 */
export function parseObject(text: string): Row {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}
