import { once } from "node:events";
import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import { MINUTE_MS } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";

export interface DownloadLimits {
  /** Concurrent downloads on one server. Each uses a thread and a database snapshot. */
  readonly maxConcurrent: number;
  /** How long a client may read nothing. */
  readonly stallMs: number;
  /**
   * How long a whole download may last, so that a very slow client cannot block other downloads
   * forever.
   */
  readonly totalMs: number;
}

/** docs/export.md lists them. */
export const DOWNLOAD_LIMITS: DownloadLimits = {
  maxConcurrent: 4,
  stallMs: 30_000,
  totalMs: 15 * MINUTE_MS,
};

/**
 * Streams a body as fast as the client reads it. The status is sent with the first chunk, so an
 * early failure still gets an error status. A later failure resets the connection, so that no
 * client mistakes a partial file for a complete one.
 *
 * @param open Its signal aborts when the client disconnects or a time limit is exceeded.
 */
export async function sendDownload(
  response: ServerResponse,
  headers: OutgoingHttpHeaders,
  open: (signal: AbortSignal) => AsyncIterable<Uint8Array>,
  { stallMs, totalMs }: DownloadLimits,
): Promise<void> {
  const controller = new AbortController();
  const { signal } = controller;
  const abortAfter = (ms: number, error: () => PublicError): NodeJS.Timeout =>
    setTimeout(() => controller.abort(error()), ms);
  const stalled = (): PublicError =>
    new PublicError("SLOW_CONSUMER", `The client took nothing for ${stallMs / 1000} s.`);
  const tooLong = (): PublicError =>
    new PublicError(
      "LIMIT_EXCEEDED",
      `A download may last ${totalMs / 1000} s. Ask for fewer days at a time.`,
    );

  // The request's socket is used, because a pipelined response has no socket and emits no events
  // until the earlier responses are sent.
  const { socket } = response.req;
  if (socket.destroyed) return;
  const onClose = (): void => controller.abort();
  socket.once("close", onClose);
  const deadline = abortAfter(totalMs, tooLong);
  try {
    for await (const chunk of open(signal)) {
      if (!response.headersSent) response.writeHead(200, headers);
      const canWriteMore = response.write(chunk);
      if (canWriteMore) continue;
      const stall = abortAfter(stallMs, stalled);
      await once(response, "drain", { signal }).finally(() => clearTimeout(stall));
    }
    response.end();
  } catch (error) {
    if (socket.destroyed) return;
    // In HTTP/1.0, which some proxies use, a normal close would mark the end of a whole body.
    if (response.headersSent) socket.resetAndDestroy();
    throw signal.aborted ? signal.reason : error;
  } finally {
    clearTimeout(deadline);
    socket.off("close", onClose);
  }
}
