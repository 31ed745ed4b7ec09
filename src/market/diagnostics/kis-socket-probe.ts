import { SetupError } from "../../platform/errors.ts";
import type { TimerWheel } from "../../platform/timer-wheel.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { KisConnection } from "../sources/kis/connection.ts";
import { readFrame, registrationMessage, topicOf } from "../sources/kis/frames.ts";
import { parseObject } from "../sources/kis/http.ts";
import { type ControlMessage, SOCKET_TIMINGS } from "../sources/kis/socket.ts";
import type { KisTokens } from "../sources/kis/tokens.ts";
import type { Topic } from "../sources/source.ts";
import type { AnswerLog } from "./answer-log.ts";
import { unexpectedResponse } from "./probe.ts";

/** KIS's message code for a key whose WebSocket session is already open. */
const SESSION_IN_USE = "OPSP8996";
/** KIS's `tr_type` for starting a subscription. */
const SUBSCRIBE = "1";

const TOPICS: readonly Topic[] = ["trades", "book"];
/** How long to wait for a trade and an order book while the market is open. */
const FRAME_WAIT_MS = 3000;

interface Dependencies {
  readonly tokens: KisTokens;
  readonly calendar: TradingCalendar;
  readonly timers: TimerWheel;
  readonly answers: AnswerLog;
}

/**
 * Tests KIS's WebSocket: subscribes to one stock's trades and order book, reads a frame of each if
 * the market is open, and disconnects.
 */
export async function probeSocket(
  url: string,
  code: string,
  { tokens, calendar, timers, answers }: Dependencies,
): Promise<string> {
  const approvalKey = await tokens.approvalKey();
  const confirmed = new Set<Topic>();
  const received = new Set<Topic>();
  let connection: KisConnection | undefined;
  let timer: NodeJS.Timeout | undefined;

  const outcome = new Promise<string>((resolve, reject) => {
    const finish = (): void => {
      const frames =
        received.size > 0
          ? `frames of ${[...received].join(" and ")} were read`
          : "no frame came to be checked";
      resolve(`both registrations were accepted, and ${frames}`);
    };
    const onConfirmation = ({ header }: ControlMessage): void => {
      const topic = topicOf(header?.tr_id);
      if (!topic || header?.tr_key !== code) {
        throw unexpectedResponse("a confirmation does not name what was registered");
      }
      confirmed.add(topic);
      if (confirmed.size < TOPICS.length) return;
      clearTimeout(timer);
      timer = setTimeout(finish, calendar.isTrading(Date.now()) ? FRAME_WAIT_MS : 0);
    };
    const onControl = (text: string): void => {
      const control: ControlMessage = parseObject(text);
      const messageCode = String(control.body?.msg_cd).slice(0, 16);
      if (control.header?.tr_id === "PINGPONG") {
        connection?.answerHeartbeat(text);
      } else if (messageCode === SESSION_IN_USE) {
        resolve("not checked: the key's one session is in use, as it is while a server streams");
      } else if (control.body?.rt_cd === "0") {
        onConfirmation(control);
      } else {
        throw new SetupError(
          `KIS refused a registration (${messageCode}). Check that KIS_ENV matches the key.`,
        );
      }
    };
    const onFrame = (text: string): void => {
      const { ticks, books } = readFrame(text, Date.now(), calendar);
      if (ticks.length + books.length === 0) {
        throw unexpectedResponse("a frame is of a feed that was not registered");
      }
      received.add(ticks.length > 0 ? "trades" : "book");
      if (received.size === TOPICS.length) finish();
    };

    timer = setTimeout(
      () => reject(unexpectedResponse("a registration got no answer")),
      SOCKET_TIMINGS.ackMs,
    );
    connection = new KisConnection(url, timers, SOCKET_TIMINGS.checkMs, {
      open: () => {
        for (const topic of TOPICS) {
          connection?.send(registrationMessage(approvalKey, SUBSCRIBE, topic, code));
        }
      },
      message: (text) => {
        answers.add({ source: "KIS", request: "socket", status: null, text });
        try {
          if (text.trimStart().startsWith("{")) {
            onControl(text);
          } else {
            onFrame(text);
          }
        } catch (error) {
          reject(error);
        }
      },
      lost: (reason) =>
        reject(new SetupError(`It is down: ${reason}. Check KIS_WS_URL and the firewall.`)),
    });
  });
  try {
    return await outcome;
  } finally {
    clearTimeout(timer);
    connection?.close();
  }
}
