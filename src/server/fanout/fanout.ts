import type { Access } from "../../graphql/access.ts";
import { withoutLogIds } from "../../platform/logging/context.ts";
import type { Call, Operations } from "../operations/operations.ts";
import { Group } from "./group.ts";
import { FanoutStatistics } from "./statistics.ts";
import type { Subscriber } from "./subscriber.ts";

/** Sorts subscribers into groups that can share every result. */
export class Fanout {
  readonly statistics = new FanoutStatistics();
  readonly #groups = new Map<string, Group>();

  constructor(private readonly operations: Operations) {}

  get groupCount(): number {
    return this.#groups.size;
  }

  /** Those whose streams have started. */
  get subscriberCount(): number {
    return [...this.#groups.values()].reduce((sum, group) => sum + (group.isOpen ? group.size : 0), 0);
  }

  join(call: Call, { scopes }: Access, subscriber: Subscriber): void {
    const key = JSON.stringify([call.operation.text, call.operation.name, call.variables, [...scopes]]);
    let group = this.#groups.get(key);
    if (!group) {
      // The group executes without a key, so a result cannot depend on which member came first.
      group = withoutLogIds(
        () =>
          new Group(this.operations, this.statistics, call, { key: null, scopes }, () =>
            this.#groups.delete(key),
          ),
      );
      this.#groups.set(key, group);
    }
    group.join(subscriber);
  }
}
