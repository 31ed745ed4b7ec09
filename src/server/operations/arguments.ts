import { type FieldNode, type GraphQLField, getArgumentValues } from "graphql";

export type Variables = Readonly<Record<string, unknown>>;

const NO_ARGUMENTS: Variables = Object.freeze({});

/**
 * Caches the argument values of fields for one set of variables, so that they are not computed
 * again for each list item.
 */
export class Arguments {
  readonly #byNode = new Map<FieldNode, Variables>();

  /** @param variables Already coerced. */
  constructor(readonly variables: Variables) {}

  of(field: GraphQLField<unknown, unknown>, node: FieldNode): Variables {
    if (field.args.length === 0) return NO_ARGUMENTS;
    let values = this.#byNode.get(node);
    if (!values) {
      values = getArgumentValues(field, node, this.variables);
      this.#byNode.set(node, values);
    }
    return values;
  }
}
