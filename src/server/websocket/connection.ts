import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import type { ExecutionResult } from "graphql";
import type { WebSocket } from "ws";
import type { Access } from "../../graphql/access.ts";
import { type MessageSink, Subscriber } from "../fanout/subscriber.ts";
import { FrameWriter, nextMessagePrefix } from "./frames.ts";

const MAX_UNREAD_RESPONSE_BYTES = 2 ** 20;

/**
 * Connections with something to send. Each writes once, after this event loop iteration's events
 * are rendered.
 */
let unflushed: Connection[] = [];

function scheduleFlush(connection: Connection): void {
  if (unflushed.length === 0) queueMicrotask(flushAll);
  unflushed.push(connection);
}

function flushAll(): void {
  const connections = unflushed;
  unflushed = [];
  for (const connection of connections) connection.flush();
}

/**
 * To graphql-ws, this is a subscription that never yields. Results are written directly to the
 * socket, and the library sees only how it ends.
 */
export class SocketSubscriber extends Subscriber implements AsyncIterableIterator<ExecutionResult> {
  readonly prefix: Buffer;
  #resolveFinished: (() => void) | undefined;
  readonly #finished = new Promise<void>((resolve) => {
    this.#resolveFinished = resolve;
  });
  #cancelled = false;

  constructor(connection: Connection, id: string) {
    super(connection);
    this.prefix = nextMessagePrefix(id);
  }

  /** Lets graphql-ws send the `complete` or `error` message. */
  finish(): void {
    this.#resolveFinished?.();
  }

  async next(): Promise<IteratorResult<ExecutionResult>> {
    await this.#finished;
    if (this.ending?.error && !this.#cancelled) throw this.ending.error;
    return { done: true, value: undefined };
  }

  async return(): Promise<IteratorResult<ExecutionResult>> {
    this.#cancelled = true;
    this.cancel();
    this.finish();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}

/** Writes subscription results to one client's socket. */
export class Connection implements MessageSink {
  /** Set once the client is authenticated. */
  access: Access | undefined;
  /** Each heartbeat sets it to false. A message, a pong or a drained socket sets it to true. */
  alive = true;
  /** The subscribers that have messages. Most often there is one, and it needs no array. */
  #firstReady: SocketSubscriber | undefined;
  #moreReady: SocketSubscriber[] | undefined;
  readonly #socket: Socket;
  readonly #frames: FrameWriter;

  constructor(
    readonly webSocket: WebSocket,
    readonly request: IncomingMessage,
    /** How many more bytes of unsent messages its subscribers may queue in total. */
    public freeBacklogBytes: number,
  ) {
    this.#socket = request.socket;
    this.#frames = new FrameWriter(request.socket);
    this.#socket.on("drain", () => {
      this.alive = true;
      webSocket.resume();
      this.flush();
    });
  }

  wake(subscriber: Subscriber): void {
    // An ended subscriber is removed now. Otherwise they would accumulate while the client does not
    // read.
    if (subscriber.ending && !subscriber.hasMessages) {
      this.#moreReady = this.#moreReady?.filter((ready) => ready !== subscriber);
      (subscriber as SocketSubscriber).finish();
    } else if (this.#firstReady) {
      this.#moreReady ??= [];
      this.#moreReady.push(subscriber as SocketSubscriber);
    } else {
      this.#firstReady = subscriber as SocketSubscriber;
      scheduleFlush(this);
    }
  }

  /**
   * Sends a protocol message. If the client does not read its responses, we stop reading its
   * requests.
   */
  send(text: string): void {
    if (this.webSocket.readyState !== this.webSocket.OPEN) return;
    this.webSocket.send(text);
    this.pauseIfClientIsSlow();
  }

  sendResult(id: string, json: Buffer): void {
    if (this.webSocket.readyState !== this.webSocket.OPEN) return;
    this.#frames.add(nextMessagePrefix(id), [{ json, key: undefined }]);
    this.#frames.flush();
    this.pauseIfClientIsSlow();
  }

  pauseIfClientIsSlow(): void {
    if (this.#socket.writableLength > MAX_UNREAD_RESPONSE_BYTES) this.webSocket.pause();
  }

  /** While the socket is full, messages stay in their subscribers, whose queues have a limit. */
  flush(): void {
    if (this.#socket.writableNeedDrain || this.webSocket.readyState !== this.webSocket.OPEN) return;
    if (this.#firstReady) this.#write(this.#firstReady);
    if (this.#moreReady) for (const subscriber of this.#moreReady) this.#write(subscriber);
    this.#firstReady = undefined;
    this.#moreReady = undefined;
    this.#frames.flush();
  }

  #write(subscriber: SocketSubscriber): void {
    this.#frames.add(subscriber.prefix, subscriber.take());
    if (subscriber.ending) subscriber.finish();
  }
}
