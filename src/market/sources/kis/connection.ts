import { WebSocket } from "ws";
import { systemCode } from "../../../platform/errors.ts";
import type { Timer, TimerWheel } from "../../../platform/timer-wheel.ts";

export interface ConnectionEvents {
  open(): void;
  message(text: string): void;
  /** Called once, unless `close` was called first. */
  lost(reason: string): void;
}

const HANDSHAKE_TIMEOUT_MS = 5000;
const MAX_MESSAGE_BYTES = 4 * 2 ** 20;
/**
 * The connection is treated as dead after this many checks without a message. Each earlier check
 * sends a ping.
 */
const SILENT_CHECKS = 3;

/** One WebSocket connection. A timer checks for silence, because it can die without closing. */
export class KisConnection {
  /** When the last message, ping or pong arrived. */
  lastReceivedAt = Date.now();
  readonly #socket: WebSocket;
  readonly #watchdog: Timer;
  #silentChecks = 0;
  #ended = false;

  constructor(
    url: string,
    timers: TimerWheel,
    checkMs: number,
    private readonly events: ConnectionEvents,
  ) {
    this.#socket = new WebSocket(url, {
      handshakeTimeout: HANDSHAKE_TIMEOUT_MS,
      maxPayload: MAX_MESSAGE_BYTES,
      perMessageDeflate: false,
    });
    const recordActivity = (): void => {
      this.lastReceivedAt = Date.now();
      this.#silentChecks = -1;
    };
    this.#socket
      .on("open", () => events.open())
      .on("message", (data) => {
        recordActivity();
        if (!this.#ended) events.message(data.toString());
      })
      .on("ping", recordActivity)
      .on("pong", recordActivity)
      .on("error", (error) =>
        this.fail(`the connection failed (${systemCode(error) ?? "protocol error"})`),
      )
      .on("close", () => this.fail("KIS closed the connection"));
    this.#watchdog = timers.every(checkMs, () => {
      this.#silentChecks++;
      if (this.#silentChecks >= SILENT_CHECKS) {
        this.fail("the connection went silent");
      } else if (this.#silentChecks > 0 && this.isOpen) {
        this.#socket.ping();
      }
    });
  }

  get isOpen(): boolean {
    return this.#socket.readyState === WebSocket.OPEN;
  }

  send(text: string): void {
    this.#socket.send(text);
  }

  /** KIS's own sample answers a heartbeat with a pong frame, and other clients echo it as text. */
  answerHeartbeat(text: string): void {
    this.#socket.send(text);
    if (Buffer.byteLength(text) <= 125) this.#socket.pong(text);
  }

  fail(reason: string): void {
    if (this.#ended) return;
    this.close();
    this.events.lost(reason);
  }

  close(): void {
    this.#ended = true;
    this.#watchdog.cancel();
    // The close frame lets KIS free the key's one session at once. Its answer is not waited for.
    if (this.isOpen) this.#socket.close(1000);
    this.#socket.terminate();
  }
}
