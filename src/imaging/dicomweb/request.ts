import type { IncomingMessage, ServerResponse } from "node:http";
import type { Access } from "../../graphql/access.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Actor } from "../audit.ts";
import { atAddress } from "../catalog/reader.ts";
import type { Instance } from "../catalog/views.ts";
import type { Imaging } from "../imaging.ts";
import type { Address } from "../urls.ts";
import { type MediaType, parseAccept } from "./media-types.ts";

export const DICOM_JSON = "application/dicom+json";
export const DICOM_XML = "application/dicom+xml";
export const JSON_TYPES = [DICOM_JSON, "application/json"];

const PROXY_HEADER = /^(forwarded|via|x-forwarded-.+|x-real-ip)$/;
const DEFAULT_PORT = 80;

/** An error with an HTTP status that no error code maps to. */
export class HttpStatusError extends PublicError {
  constructor(
    readonly status: 405 | 406 | 415 | 416,
    message: string,
  ) {
    super("NOT_SUPPORTED", message);
  }
}

/** One DICOMweb request, with helpers for content negotiation and for sending the response. */
export class DicomwebRequest {
  /** Who makes the request, for the audit log. */
  readonly actor: Actor;

  constructor(
    readonly imaging: Imaging,
    readonly incoming: IncomingMessage,
    readonly response: ServerResponse,
    readonly access: Access,
    /** The study, series and instance UIDs in the URL's path. */
    readonly address: Partial<Address>,
    readonly query: URLSearchParams,
  ) {
    this.actor = { channel: "DICOMWEB", key: access.key };
  }

  /** The base of the URLs in a response. */
  get origin(): string {
    return this.imaging.options.publicUrl ?? originOf(this.incoming);
  }

  /**
   * The accepted types, most preferred first. The `accept` parameter is for links, which cannot set
   * a header (PS3.18 8.3.3.1).
   */
  get acceptable(): MediaType[] {
    // A plus sign in a query reads as a space.
    const parameter = this.query
      .getAll("accept")
      .join(",")
      .replaceAll(/dicom (json|xml)/g, "dicom+$1");
    return parseAccept(parameter || this.incoming.headers.accept || "*/*");
  }

  /** Returns the result of `offer` for the best accepted type that it supports. */
  negotiate<Result>(offer: (wanted: MediaType) => Result | undefined, available: string): Result {
    for (const wanted of this.acceptable) {
      const answer = offer(wanted);
      if (answer !== undefined) return answer;
    }
    throw new HttpStatusError(
      406,
      `None of the accepted types can be sent. This is available as ${available}.`,
    );
  }

  /** Loads the requested instances in slice order, and records the read in the audit log. */
  async instances(): Promise<[Instance, ...Instance[]]> {
    const instances = await this.imaging.archive.catalog.list("instance", {
      where: atAddress(this.address),
    });
    if (instances.length === 0) {
      throw new PublicError("NOT_FOUND", "Nothing is stored under these UIDs.");
    }
    await this.imaging.audit.recordRead(this.actor, "instance", instances);
    return instances as [Instance];
  }

  pathOf({ sha256 }: Instance): string {
    return this.imaging.archive.store.pathOf(sha256);
  }

  send(status: number, type: string, body: string | Uint8Array): void {
    this.response
      .writeHead(status, { "content-type": type, "content-length": Buffer.byteLength(body) })
      .end(body);
  }

  /**
   * Headers are sent with the first chunk, so an early failure gets an error status. A later
   * failure closes the connection.
   */
  async stream(
    headers: Record<string, string | number>,
    body: AsyncIterable<string | Uint8Array>,
    status = 200,
  ): Promise<void> {
    const { response } = this;
    for await (const chunk of body) {
      if (!response.headersSent) response.writeHead(status, headers);
      const canWriteMore = response.write(chunk);
      if (!canWriteMore && !response.destroyed) await waitForDrain(response);
      if (response.destroyed) return;
    }
    response.end();
  }

  /** Adds a Warning header. `text` must never contain the client's input unchecked. */
  warn(text: string): void {
    this.response.appendHeader("warning", `299 tickscan "${text}"`);
  }
}

/**
 * Python's dicomweb-client omits the port from `Host`, so the port of the connection is added.
 * A browser or a proxy omits it only when it is the default one.
 */
function originOf({ headers, socket }: IncomingMessage): string {
  const { host = "" } = headers;
  if (!/^[\w.:[\]-]+$/.test(host)) return "";
  const isComplete =
    /:\d+$/.test(host) ||
    socket.localPort === DEFAULT_PORT ||
    headers["user-agent"]?.startsWith("Mozilla/") ||
    Object.keys(headers).some((name) => PROXY_HEADER.test(name));
  return isComplete ? `http://${host}` : `http://${host}:${socket.localPort}`;
}

function waitForDrain(response: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      response.off("drain", done).off("close", done);
      resolve();
    };
    response.on("drain", done).on("close", done);
  });
}

export const badRequest = (message: string): PublicError => new PublicError("BAD_REQUEST", message);
