import type { GraphQLError } from "graphql";
import type { EventStream, StreamReader } from "../../platform/event-stream.ts";
import type { Renderer, Rendering, Round } from "./renderer.ts";
import type { Schedulable, Scheduler } from "./scheduler.ts";
import type { Shape } from "./shape.ts";
import type { FanoutStatistics } from "./statistics.ts";
import type { Recipient } from "./subscriber.ts";

/** Limits the size of one write, and how long one stream can block the event loop. */
const MAX_BATCH = 1000;

export interface ForwarderDependencies {
  /** Runs the forwarders that have events, once in each iteration of the event loop (a round). */
  readonly scheduler: Scheduler;
  readonly statistics: FanoutStatistics;
  toClientError(thrown: unknown): GraphQLError;
}

/**
 * Reads one stream's events, renders them (executes the subscription and serialises the result) and
 * passes them to the recipient. A slow event delays only this stream.
 */
export class StreamForwarder implements StreamReader, Schedulable {
  #stream: EventStream<object> | undefined;
  #state: "idle" | "scheduled" | "rendering" | "closed" = "idle";
  /** The first round (run of the scheduler) after the pending events arrived. */
  #minRound = 0;
  /** When the pending events arrived, if an earlier batch was still being rendered then. */
  #delayedSince: number | undefined;

  constructor(
    private readonly dependencies: ForwarderDependencies,
    private readonly renderer: Renderer,
    /** The subscription's selected fields, in normal form. */
    private readonly shape: Shape,
    private readonly recipient: Recipient,
  ) {}

  /** The number of subscribers. It is 0 until the subscription field has returned its stream. */
  get activeCount(): number {
    return this.#stream ? this.recipient.size : 0;
  }

  start(opening: Promise<EventStream<object>>): void {
    opening.then(
      (stream) => this.#read(stream),
      (thrown: unknown) => this.#fail(thrown),
    );
  }

  close(): void {
    this.#state = "closed";
    void this.#stream?.return();
  }

  onReadable(): void {
    if (this.#state === "idle") {
      this.#minRound = this.dependencies.scheduler.nextRound;
      this.#schedule();
    } else if (this.#state === "rendering" && this.#delayedSince === undefined) {
      this.#minRound = this.dependencies.scheduler.nextRound;
      this.#delayedSince = performance.now();
    }
  }

  run(round: Round): void {
    const stream = this.#stream;
    if (!stream || this.#state === "closed") return;
    this.#state = "rendering";
    const delayedSince = this.#delayedSince;
    this.#delayedSince = undefined;
    try {
      const renderings = this.renderer.render(
        stream.take(MAX_BATCH),
        stream.keyOf,
        this.#minRound,
        round,
      );
      if (renderings instanceof Promise) {
        this.#deliverLater(stream, renderings, delayedSince ?? performance.now());
      } else {
        this.#deliver(stream, renderings, delayedSince);
      }
    } catch (thrown) {
      this.#fail(thrown);
    }
  }

  #read(stream: EventStream<object>): void {
    this.#stream = stream;
    stream.reader = this;
    if (this.#state === "closed") {
      void stream.return();
    } else if (stream.hasEvents || stream.isDone) {
      this.onReadable();
    }
  }

  #schedule(): void {
    this.#state = "scheduled";
    this.dependencies.scheduler.add(this);
  }

  #deliverLater(
    stream: EventStream<object>,
    renderings: Promise<Rendering[]>,
    delayedSince: number,
  ): void {
    renderings
      .then((ready) => this.#deliver(stream, ready, delayedSince))
      .catch((thrown: unknown) => this.#fail(thrown));
  }

  #deliver(
    stream: EventStream<object>,
    renderings: readonly Rendering[],
    delayedSince?: number,
  ): void {
    if (this.#state === "closed") return;
    if (stream.hasEvents) {
      this.#schedule();
    } else {
      this.#state = "idle";
    }

    const { statistics } = this.dependencies;
    statistics.deliveries += renderings.length * this.recipient.size;
    if (delayedSince !== undefined) statistics.recordLag(performance.now() - delayedSince);
    if (renderings.length > 0) {
      this.recipient.send(this.renderer.messagesFor(this.shape, renderings));
    }

    if (!stream.isDone) return;
    if (stream.failure) {
      this.#fail(stream.failure);
    } else {
      this.recipient.end();
    }
  }

  #fail(thrown: unknown): void {
    this.recipient.end(this.dependencies.toClientError(thrown));
  }
}
