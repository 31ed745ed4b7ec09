import { printSchema } from "graphql";
import { platformSettings, readSettings } from "../platform/settings.ts";
import { loadSchema } from "./load-schema.ts";
import { environmentWith } from "./options.ts";

/** `tickscan schema`. Prints the GraphQL schema of the enabled modules. */
export async function schema(): Promise<void> {
  const { MODULES } = readSettings(platformSettings, environmentWith({}));
  console.log(printSchema(await loadSchema(MODULES)));
}
