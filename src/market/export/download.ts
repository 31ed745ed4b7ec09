import { once } from "node:events";
import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import { MINUTE_MS } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";

export interface DownloadLimits {
  /** On one server. Each download has a thread, and holds a database snapshot. */
  readonly atOnce: number;
  /** How long a client may leave a chunk untaken. */
  readonly stallMs: number;
  /** How long a whole download may last, so that a client cannot hold it by reading a trickle. */
  readonly totalMs: number;
}

/** docs/export.md lists them. */
export const DOWNLOAD_LIMITS: DownloadLimits = {
  atOnce: 4,
  stallMs: 30_000,
  totalMs: 15 * MINUTE_MS,
};

/**
 * Streams a body at the client's pace. The status waits for the first chunk, so an early failure still
 * gets its own. A later one cuts the connection, so that no client takes a part for the whole.
 *
 * @param open Its signal aborts when the client leaves or a limit is passed.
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

  // The request's socket, because a pipelined response gets no socket and no event until its turn comes.
  const { socket } = response.req;
  if (socket.destroyed) return;
  const onClose = (): void => controller.abort();
  socket.once("close", onClose);
  const deadline = abortAfter(totalMs, tooLong);
  try {
    for await (const chunk of open(signal)) {
      if (!response.headersSent) response.writeHead(200, headers);
      const hasRoom = response.write(chunk);
      if (hasRoom) continue;
      const stall = abortAfter(stallMs, stalled);
      await once(response, "drain", { signal }).finally(() => clearTimeout(stall));
    }
    response.end();
  } catch (error) {
    if (socket.destroyed) return;
    // In HTTP/1.0, which some proxies speak, a normal close would mark the end of a whole body.
    if (response.headersSent) socket.resetAndDestroy();
    throw signal.aborted ? signal.reason : error;
  } finally {
    clearTimeout(deadline);
    socket.off("close", onClose);
  }
}
