import { GraphQLSchema } from "graphql";
import { builder } from "./builder.ts";
import "./viewer.ts";

/** The schema of every module whose GraphQL files have been imported. */
export function buildSchema(): GraphQLSchema {
  const config = builder.toSchema().toConfig();
  // With a module switched off a root type can be empty, which GraphQL forbids.
  const empty = [config.mutation, config.subscription].filter(
    (root) => root && Object.keys(root.getFields()).length === 0,
  );
  return new GraphQLSchema({
    ...config,
    mutation: empty.includes(config.mutation) ? undefined : config.mutation,
    subscription: empty.includes(config.subscription) ? undefined : config.subscription,
    types: config.types.filter((type) => !empty.some((root) => root === type)),
  });
}
