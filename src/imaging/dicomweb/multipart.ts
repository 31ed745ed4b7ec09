import { randomUUID } from "node:crypto";
import { badRequest, type DicomwebRequest } from "./request.ts";

const MAX_HEADER_BYTES = 16 * 1024;
const BLANK_LINE = Buffer.from("\r\n\r\n");
const CARRIAGE_RETURN = 0x0d;

export interface OutgoingPart {
  readonly type: string;
  readonly location?: string;
  readonly content: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

export function sendMultipart(
  request: DicomwebRequest,
  type: string,
  parts: AsyncIterable<OutgoingPart> | Iterable<OutgoingPart>,
): Promise<void> {
  const boundary = randomUUID();
  async function* body(): AsyncGenerator<string | Uint8Array> {
    for await (const part of parts) {
      const location = part.location ? `Content-Location: ${part.location}\r\n` : "";
      yield `--${boundary}\r\nContent-Type: ${part.type}\r\n${location}\r\n`;
      yield* part.content;
      yield "\r\n";
    }
    yield `--${boundary}--`;
  }
  return request.stream(
    { "content-type": `multipart/related; type="${type}"; boundary=${boundary}` },
    body(),
  );
}

/**
 * Splits a multipart body (RFC 2046 5.1.1) as it arrives. Busboy reads only `multipart/form-data`.
 */
export class MultipartReader {
  readonly #batches: AsyncIterator<Buffer[]>;
  readonly #delimiter: Buffer;
  /** The first delimiter has no line break before it, so one is supplied. */
  #unread: Buffer = Buffer.from("\r\n");
  /** The chunks that have arrived and follow `unread`. */
  #queued: Buffer[] = [];
  #isInPart = true;

  constructor(body: AsyncIterable<Buffer[]>, boundary: string) {
    this.#batches = body[Symbol.asyncIterator]();
    this.#delimiter = Buffer.from(`\r\n--${boundary}`);
  }

  /** Skips the rest of this part and the headers of the next. False at the end of the body. */
  async nextPart(): Promise<boolean> {
    if (this.#isInPart) for await (const _ of this.content());
    while (this.#unread.length < 2) await this.#readMore();
    if (this.#unread.toString("latin1", 0, 2) === "--") return false;
    while (!this.#unread.includes(BLANK_LINE)) {
      if (this.#unread.length > MAX_HEADER_BYTES) {
        throw badRequest(`A part's headers exceed ${MAX_HEADER_BYTES} bytes.`);
      }
      await this.#readMore();
    }
    this.#take(this.#unread.indexOf(BLANK_LINE) + BLANK_LINE.length);
    this.#isInPart = true;
    return true;
  }

  /** Yields as much of this part as has arrived, until it ends. */
  async *content(): AsyncGenerator<Buffer[]> {
    while (this.#isInPart) {
      const pieces = [this.#takeContent()];
      while (this.#isInPart && this.#queued.length > 0) {
        this.#dequeue();
        pieces.push(this.#takeContent());
      }
      yield pieces;
      if (this.#isInPart) await this.#readMore();
    }
  }

  /** Stops reading the body. */
  async close(): Promise<void> {
    await this.#batches.return?.();
  }

  #takeContent(): Buffer {
    const end = this.#unread.indexOf(this.#delimiter);
    if (end === -1) return this.#take(this.#safeContentLength());
    this.#isInPart = false;
    return this.#take(end + this.#delimiter.length).subarray(0, end);
  }

  /**
   * How many unread bytes cannot be the start of a delimiter. Nearly always all, which saves a
   * copy.
   */
  #safeContentLength(): number {
    const carriageReturn = this.#unread.indexOf(
      CARRIAGE_RETURN,
      Math.max(0, this.#unread.length - this.#delimiter.length),
    );
    return carriageReturn === -1 ? this.#unread.length : carriageReturn;
  }

  #take(length: number): Buffer {
    const taken = this.#unread.subarray(0, length);
    this.#unread = this.#unread.subarray(length);
    return taken;
  }

  async #readMore(): Promise<void> {
    while (this.#queued.length === 0) {
      const { done, value } = await this.#batches.next().catch((error: Error) => {
        throw error.name === "PublicError"
          ? error
          : badRequest("The connection broke during the upload.");
      });
      if (done) throw badRequest("The body ends before its closing boundary.");
      this.#queued = value;
    }
    this.#dequeue();
  }

  #dequeue(): void {
    const chunk = this.#queued.shift() as Buffer;
    this.#unread = this.#unread.length === 0 ? chunk : Buffer.concat([this.#unread, chunk]);
  }
}
