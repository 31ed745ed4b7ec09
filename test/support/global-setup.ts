import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { JobQueue } from "../../src/jobs/queue/job-queue.ts";
import { openDatabase } from "../../src/platform/database/database.ts";
import { EmbeddedPostgres } from "../../src/platform/database/embedded/embedded-postgres.ts";
import { withLifetime } from "../../src/platform/lifetime.ts";
import { Logging } from "../../src/platform/logging/log.ts";
import { platformSettings } from "../../src/platform/settings.ts";
import { databaseUrl, runSql } from "./sql.ts";

/** One real PostgreSQL for the whole run. Each test makes a database of its own in it. */
export default async function setup({ provide }) {
  const { log } = Logging.forCommand();
  const dataDir = await mkdtemp(join(tmpdir(), "tickscan-test-"));
  const postgres = await EmbeddedPostgres.open(dataDir, log);
  const socketFolder = join(dataDir, "postgres");
  provide("postgresSocketFolder", socketFolder);

  // No test cuts this cluster's power, and most can start from a copy of one migrated database.
  for (const text of [
    "alter system set fsync = off",
    "select pg_reload_conf()",
    "create database migrated",
  ]) {
    await runSql(databaseUrl(socketFolder, "postgres"), text);
  }
  await withLifetime(async (lifetime) => {
    const settings = platformSettings.parse({
      DATABASE_URL: databaseUrl(socketFolder, "migrated"),
    });
    await lifetime
      .own(new JobQueue({ db: await openDatabase(settings, log, lifetime), log }))
      .start();
  });
  return async () => {
    await postgres.close();
    await rm(dataDir, { recursive: true });
  };
}
