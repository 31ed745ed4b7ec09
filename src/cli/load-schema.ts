import type { GraphQLSchema } from "graphql";
import type { PlatformSettings } from "../platform/settings.ts";

/** A subject's types register on the one builder when they are imported, so one that is off has none. */
export async function loadSchema(modules: PlatformSettings["MODULES"]): Promise<GraphQLSchema> {
  const { buildSchema } = await import("../graphql/schema.ts");
  await import("../server/status-fields.ts");
  await import("../jobs/graphql/index.ts");
  if (modules.includes("market")) await import("../market/graphql/index.ts");
  if (modules.includes("imaging")) await import("../imaging/graphql/index.ts");
  return buildSchema();
}
