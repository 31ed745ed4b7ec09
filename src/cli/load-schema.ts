import type { GraphQLSchema } from "graphql";
import type { PlatformSettings } from "../platform/settings.ts";

/**
 * Builds the schema of the enabled modules. Importing a module registers its types on the shared
 * builder, so a disabled module adds none.
 */
export async function loadSchema(modules: PlatformSettings["MODULES"]): Promise<GraphQLSchema> {
  const { buildSchema } = await import("../graphql/schema.ts");
  await import("../server/status-fields.ts");
  await import("../jobs/graphql/index.ts");
  if (modules.includes("market")) await import("../market/graphql/index.ts");
  if (modules.includes("imaging")) await import("../imaging/graphql/index.ts");
  return buildSchema();
}
