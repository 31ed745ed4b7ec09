import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { EmbeddedPostgres } from "../../src/platform/database/embedded/embedded-postgres.ts";
import { Logging } from "../../src/platform/logging/log.ts";

/** One real PostgreSQL for the whole run. Each test makes a database of its own in it. */
export default async function setup({ provide }) {
  const dataDir = await mkdtemp(join(tmpdir(), "tickscan-test-"));
  const postgres = await EmbeddedPostgres.open(dataDir, Logging.forCommand().log);
  provide("postgresSocketFolder", join(dataDir, "postgres"));
  return async () => {
    await postgres.close();
    await rm(dataDir, { recursive: true });
  };
}
