import type { GraphQLError } from "graphql";
import type { EventStream, StreamReader } from "../../graphql/event-stream.ts";
import type { MaybePromise } from "../../platform/async.ts";
import type { Renderer, Rendering, Round } from "./renderer.ts";
import type { Schedulable, Scheduler } from "./scheduler.ts";
import type { Shape } from "./shape.ts";
import type { FanoutStatistics } from "./statistics.ts";
import { type Message, type Subscriber, TOO_SLOW } from "./subscriber.ts";

/** Bounds the size of one write, and how long one group keeps the event loop. */
const MAX_BATCH = 1000;

export interface GroupDependencies {
  readonly scheduler: Scheduler;
  readonly statistics: FanoutStatistics;
  present(thrown: unknown): GraphQLError;
}

/** One event stream and the subscribers who read it. A slow event holds up this group alone. */
export class Group implements StreamReader, Schedulable {
  #members: Subscriber[] = [];
  #stream: EventStream<object> | undefined;
  #state: "idle" | "scheduled" | "rendering" | "closed" = "idle";
  /** The first round that the pending events could have been rendered in. */
  #since = 0;
  /** When they came, if that was during a slow rendering. */
  #heldSince: number | undefined;
  /** The newest message of each key of a stream of states, which a newcomer starts with. */
  #latest: Map<string | undefined, Message> | undefined;

  constructor(
    private readonly dependencies: GroupDependencies,
    private readonly renderer: Renderer,
    private readonly shape: Shape,
    private readonly onClose: () => void,
  ) {}

  /** The members, once the subscription field has returned its stream. */
  get activeCount(): number {
    return this.#stream ? this.#members.length : 0;
  }

  start(opening: Promise<EventStream<object>>): void {
    opening.then(
      (stream) => this.#read(stream),
      (thrown: unknown) => this.#fail(thrown),
    );
  }

  join(subscriber: Subscriber): void {
    this.#members = this.#members.concat(subscriber);
    subscriber.onLeave(() => this.#leave(subscriber));
    if (this.#latest?.size) subscriber.offer([...this.#latest.values()]);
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

  deliver(round: Round): void {
    const stream = this.#stream;
    if (!stream || this.#state === "closed") return;
    this.#state = "rendering";
    const heldSince = this.#heldSince;
    this.#heldSince = undefined;
    try {
      const since = this.#since;
      const renderings = stream
        .take(MAX_BATCH)
        .map((event) => this.renderer.render(event, stream.keyOf, since, round));
      if (areReady(renderings)) this.#broadcast(stream, renderings, heldSince);
      else this.#broadcastWhenReady(stream, renderings, heldSince ?? performance.now());
    } catch (thrown) {
      this.#fail(thrown);
    }
  }

  #read(stream: EventStream<object>): void {
    if (this.#state === "closed") {
      void stream.return();
      return;
    }
    this.#stream = stream;
    // Nobody joins later where events are shared.
    if (stream.keyOf && !this.shape.sharesEvents) this.#latest = new Map();
    stream.reader = this;
    if (stream.hasEvents || stream.isDone) this.onReadable();
  }

  #schedule(): void {
    this.#state = "scheduled";
    this.dependencies.scheduler.add(this);
  }

  #broadcastWhenReady(
    stream: EventStream<object>,
    renderings: MaybePromise<Rendering>[],
    since: number,
  ): void {
    Promise.all(renderings)
      .then((ready) => this.#broadcast(stream, ready, since))
      .catch((thrown: unknown) => this.#fail(thrown));
  }

  #broadcast(stream: EventStream<object>, renderings: readonly Rendering[], heldSince?: number): void {
    const { statistics } = this.dependencies;
    const messages = renderings.some(hasErrors)
      ? renderings.map((rendering) => this.renderer.messageFor(this.shape, rendering))
      : renderings;
    if (this.#latest) for (const message of messages) this.#latest.set(message.key, message);
    statistics.deliveries += messages.length * this.#members.length;
    if (heldSince !== undefined) statistics.noteLag(performance.now() - heldSince);
    if (messages.length > 0) for (const member of this.#members) member.offer(messages);

    if (this.#state === "closed") return;
    if (stream.hasEvents) this.#schedule();
    else if (!stream.isDone) this.#state = "idle";
    else if (stream.failure) this.#fail(stream.failure);
    else this.#close();
  }

  /** The list is replaced, not changed, since a member may leave during a broadcast. */
  #leave(subscriber: Subscriber): void {
    if (subscriber.ending?.error === TOO_SLOW) this.dependencies.statistics.tooSlow++;
    this.#members = this.#members.filter((member) => member !== subscriber);
    if (this.#members.length === 0) this.#close();
  }

  #fail(thrown: unknown): void {
    this.#close(this.dependencies.present(thrown));
  }

  #close(error?: GraphQLError): void {
    if (this.#state === "closed") return;
    this.#state = "closed";
    this.onClose();
    void this.#stream?.return();
    for (const member of this.#members.splice(0)) member.end(error);
  }
}

function areReady(renderings: MaybePromise<Rendering>[]): renderings is Rendering[] {
  return !renderings.some((rendering) => rendering instanceof Promise);
}

function hasErrors({ failed }: Rendering): boolean {
  return failed !== undefined;
}
