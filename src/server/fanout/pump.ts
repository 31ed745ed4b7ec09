import type { GraphQLError } from "graphql";
import type { EventStream, StreamReader } from "../../platform/event-stream.ts";
import type { Renderer, Rendering, Round } from "./renderer.ts";
import type { Schedulable, Scheduler } from "./scheduler.ts";
import type { Shape } from "./shape.ts";
import type { FanoutStatistics } from "./statistics.ts";
import type { Recipient } from "./subscriber.ts";

/** Bounds the size of one write, and how long one stream keeps the event loop. */
const MAX_BATCH = 1000;

export interface PumpDependencies {
  readonly scheduler: Scheduler;
  readonly statistics: FanoutStatistics;
  present(thrown: unknown): GraphQLError;
}

/** Moves one stream's events through a renderer to their recipient. A slow event holds up this stream alone. */
export class Pump implements StreamReader, Schedulable {
  #stream: EventStream<object> | undefined;
  #state: "idle" | "scheduled" | "rendering" | "closed" = "idle";
  /** The first round after the pending events came. */
  #since = 0;
  /** When they came, if that was during a slow rendering. */
  #heldSince: number | undefined;

  constructor(
    private readonly dependencies: PumpDependencies,
    private readonly renderer: Renderer,
    private readonly shape: Shape,
    private readonly recipient: Recipient,
  ) {}

  /** The subscribers, once the subscription field has returned its stream. */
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
      this.#since = this.dependencies.scheduler.nextRound;
      this.#schedule();
    } else if (this.#state === "rendering" && this.#heldSince === undefined) {
      this.#since = this.dependencies.scheduler.nextRound;
      this.#heldSince = performance.now();
    }
  }

  run(round: Round): void {
    const stream = this.#stream;
    if (!stream || this.#state === "closed") return;
    this.#state = "rendering";
    const heldSince = this.#heldSince;
    this.#heldSince = undefined;
    try {
      const renderings = this.renderer.render(
        stream.take(MAX_BATCH),
        stream.keyOf,
        this.#since,
        round,
      );
      if (renderings instanceof Promise) {
        this.#deliverLater(stream, renderings, heldSince ?? performance.now());
      } else {
        this.#deliver(stream, renderings, heldSince);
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
    } else if (stream.hasEvents || stream.isDone) this.onReadable();
  }

  #schedule(): void {
    this.#state = "scheduled";
    this.dependencies.scheduler.add(this);
  }

  #deliverLater(
    stream: EventStream<object>,
    renderings: Promise<Rendering[]>,
    heldSince: number,
  ): void {
    renderings
      .then((ready) => this.#deliver(stream, ready, heldSince))
      .catch((thrown: unknown) => this.#fail(thrown));
  }

  #deliver(
    stream: EventStream<object>,
    renderings: readonly Rendering[],
    heldSince?: number,
  ): void {
    if (this.#state === "closed") return;
    if (stream.hasEvents) {
      this.#schedule();
    } else {
      this.#state = "idle";
    }

    const { statistics } = this.dependencies;
    statistics.deliveries += renderings.length * this.recipient.size;
    if (heldSince !== undefined) statistics.noteLag(performance.now() - heldSince);
    if (renderings.length > 0) {
      this.recipient.offer(this.renderer.messagesFor(this.shape, renderings));
    }

    if (!stream.isDone) return;
    if (stream.failure) {
      this.#fail(stream.failure);
    } else {
      this.recipient.end();
    }
  }

  #fail(thrown: unknown): void {
    this.recipient.end(this.dependencies.present(thrown));
  }
}
