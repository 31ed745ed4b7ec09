import { describeError, PublicError } from "../../../platform/errors.ts";
import type { Logger } from "../../../platform/logging/log.ts";
import type { Timer, TimerWheel } from "../../../platform/timer-wheel.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import type { FeedListener, LiveFeed, Topic } from "../source.ts";
import { KisConnection } from "./connection.ts";
import { type Frame, readFrame, registrationMessage, TR_IDS, topicOf, trKeyOf } from "./frames.ts";
import { parseObject } from "./http.ts";
import type { KisTokens } from "./tokens.ts";

export interface SocketTimings {
  /** How often the connection is checked for silence. */
  readonly checkMs: number;
  /** How long KIS has to answer a registration. */
  readonly ackMs: number;
  readonly firstRetryMs: number;
  readonly maxRetryMs: number;
  /** A connection that lasted this long resets the backoff. */
  readonly stableMs: number;
  /**
   * How long an unused connection stays open, so that a page reload does not cause a reconnection.
   */
  readonly lingerMs: number;
}

/** KIS may block a key that reconnects in a loop, so the backoff is slow. */
export const SOCKET_TIMINGS: SocketTimings = {
  checkMs: 10_000,
  ackMs: 10_000,
  firstRetryMs: 1000,
  maxRetryMs: 60_000,
  stableMs: 30_000,
  lingerMs: 60_000,
};

/**
 * These codes are replies to an unsubscription. They may arrive after the same stock is registered
 * again.
 */
const UNSUBSCRIBE_REPLY_CODES = ["OPSP0001", "OPSP0003"];
const ALREADY_SUBSCRIBED = "OPSP0002";

/** How many registrations (pairs of topic and code) KIS allows on the socket. */
export const SOCKET_SLOTS = 41;

interface Registration {
  readonly topic: Topic;
  readonly code: string;
  /** The timeout for KIS's reply to this registration. */
  ackTimeout?: Timer;
}

/** A JSON message from KIS: a heartbeat, or the reply to a registration. */
export interface ControlMessage {
  readonly header?: { readonly tr_id?: unknown; readonly tr_key?: unknown };
  readonly body?: { readonly rt_cd?: unknown; readonly msg_cd?: unknown };
}

/**
 * The one KIS socket. It connects on the first registration, and registers everything again after a
 * reconnection.
 */
export class KisSocket implements LiveFeed {
  readonly slots = SOCKET_SLOTS;
  /** Keyed by topic and `tr_key`, which is how KIS's replies name a registration. */
  readonly #wanted = new Map<string, Registration>();
  #listener: FeedListener | undefined;
  #connection: KisConnection | undefined;
  #approvalKey = "";
  /** True from the start of a connection attempt until it is lost and the backoff is over. */
  #isActive = false;
  #failures = 0;
  #idleTimer: Timer | undefined;
  #closed = false;

  constructor(
    private readonly url: string,
    private readonly tokens: KisTokens,
    private readonly calendar: TradingCalendar,
    private readonly timers: TimerWheel,
    private readonly log: Logger,
    private readonly timings: SocketTimings = SOCKET_TIMINGS,
  ) {}

  listen(listener: FeedListener): void {
    this.#listener = listener;
  }

  register(topic: Topic, code: string): void {
    const registration: Registration = { topic, code };
    this.#wanted.set(`${topic}:${trKeyOf(topic, code)}`, registration);
    this.#idleTimer?.cancel();
    if (this.#connection?.isOpen) {
      this.#subscribe(registration);
    } else if (!this.#isActive) {
      void this.#connect();
    }
  }

  unregister(topic: Topic, code: string): void {
    const wasRegistered = this.#removeRegistration(topic, code);
    if (wasRegistered && this.#connection?.isOpen) this.#send("2", topic, code);
  }

  close(): void {
    this.#closed = true;
    this.#idleTimer?.cancel();
    this.#closeConnection();
  }

  #removeRegistration(topic: Topic, code: string): boolean {
    const key = `${topic}:${trKeyOf(topic, code)}`;
    const registration = this.#wanted.get(key);
    if (!registration) return false;
    registration.ackTimeout?.cancel();
    this.#wanted.delete(key);
    if (this.#wanted.size === 0) {
      this.#idleTimer = this.timers.after(this.timings.lingerMs, () => {
        if (this.#connection) this.#isActive = false;
        this.#closeConnection();
      });
    }
    return true;
  }

  #closeConnection(): void {
    this.#connection?.close();
    this.#connection = undefined;
    for (const { ackTimeout } of this.#wanted.values()) ackTimeout?.cancel();
  }

  async #connect(): Promise<void> {
    this.#isActive = this.#wanted.size > 0 && !this.#closed;
    if (!this.#isActive) return;
    try {
      this.#approvalKey = await this.tokens.approvalKey();
    } catch (error) {
      return this.#onConnectionLost(describeError(error).replace(/\.$/, ""));
    }
    if (this.#closed) return;
    const startedAt = performance.now();
    this.#connection = new KisConnection(this.url, this.timers, this.timings.checkMs, {
      open: () => {
        this.log.info({ registrations: this.#wanted.size }, "The KIS socket is connected");
        for (const registration of this.#wanted.values()) this.#subscribe(registration);
      },
      message: (text) =>
        text.trimStart().startsWith("{") ? this.#onControl(text) : this.#onData(text),
      lost: (reason) => {
        if (performance.now() - startedAt >= this.timings.stableMs) this.#failures = 0;
        this.#onConnectionLost(reason);
      },
    });
  }

  #onConnectionLost(reason: string): void {
    if (this.#closed) return;
    const since = this.#connection?.lastReceivedAt ?? Date.now();
    this.#closeConnection();
    const { firstRetryMs, maxRetryMs } = this.timings;
    const retryMs = Math.round(
      Math.min(firstRetryMs * 2 ** this.#failures, maxRetryMs) * (1 + Math.random() / 5),
    );
    this.#failures++;
    this.log.warn({ retryMs }, `The KIS socket is down: ${reason}`);
    this.timers.after(retryMs, () => this.#connect());
    this.#listener?.down(reason, since);
  }

  #subscribe(registration: Registration): void {
    this.#send("1", registration.topic, registration.code);
    registration.ackTimeout = this.timers.after(this.timings.ackMs, () =>
      this.#connection?.fail("KIS did not answer a registration"),
    );
  }

  /** @param trType "1" subscribes and "2" unsubscribes. */
  #send(trType: "1" | "2", topic: Topic, code: string): void {
    this.#connection?.send(registrationMessage(this.#approvalKey, trType, topic, code));
  }

  #onData(text: string): void {
    let frame: Frame;
    try {
      frame = readFrame(text, Date.now(), this.calendar);
    } catch (error) {
      this.#onUnreadable(text, error);
      return;
    }
    for (const tick of frame.ticks) this.#listener?.tick(tick);
    for (const book of frame.books) this.#listener?.book(book);
    for (const quote of frame.indexQuotes) this.#listener?.index?.(quote);
  }

  #onUnreadable(text: string, error: unknown): void {
    this.log.warn(describeError(error));
    // The next book or index level replaces a lost one, but a lost trade is gone.
    if (text.includes(TR_IDS.book) || text.includes(TR_IDS.index)) return;
    const tradeRegistrations = [...this.#wanted.values()].filter(
      ({ topic, code }) => topic === "trades" && text.includes(code),
    );
    this.#listener?.unreadable(tradeRegistrations.map(({ code }) => code));
  }

  #onControl(text: string): void {
    const { header, body } = parseObject(text) as ControlMessage;
    const replyCode = String(body?.msg_cd).slice(0, 16);
    const registration = this.#wanted.get(`${topicOf(header?.tr_id)}:${header?.tr_key}`);
    if (header?.tr_id === "PINGPONG") {
      this.#connection?.answerHeartbeat(text);
    } else if (replyCode === "OPSP8996") {
      this.#connection?.fail("another program has this key's one session open");
    } else if (replyCode === "OPSP0011") {
      this.tokens.discardApprovalKey();
      this.#connection?.fail("KIS refused its approval key");
    } else if (registration && !UNSUBSCRIBE_REPLY_CODES.includes(replyCode)) {
      registration.ackTimeout?.cancel();
      // `rt_cd` is KIS's result code, and "0" means success.
      if (body?.rt_cd === "0" || replyCode === ALREADY_SUBSCRIBED) {
        this.#listener?.confirmed(registration.topic, registration.code);
      } else {
        this.#onRefusal(registration, replyCode);
      }
    }
  }

  #onRefusal({ topic, code }: Registration, replyCode: string): void {
    this.#removeRegistration(topic, code);
    this.log.warn({ topic, code, answer: replyCode }, "KIS refused a registration");
    const error =
      replyCode === "OPSP0008"
        ? new PublicError("NO_STREAM_PLACE", `KIS has no slot free on its socket for ${code}.`, {
            codes: [code],
          })
        : new PublicError("UPSTREAM_REFUSED", `KIS refused to stream ${code} (${replyCode}).`, {
            codes: [code],
          });
    this.#listener?.refused(topic, code, error);
  }
}
