import { type Database, openDatabase } from "../platform/database/database.ts";
import { withLifetime } from "../platform/lifetime.ts";
import { Logging } from "../platform/logging/log.ts";
import { platformSettings, readSettings } from "../platform/settings.ts";
import { type CommonOptions, environmentWith } from "./options.ts";

/** Runs a command against the database, whether or not a server is using it. */
export async function withDatabase<T>(
  options: CommonOptions,
  work: (db: Database) => Promise<T>,
): Promise<T> {
  const settings = readSettings(platformSettings, environmentWith({ DATA_DIR: options.dataDir }));
  const { log } = Logging.forCommand();
  return withLifetime(async (lifetime) => work(await openDatabase(settings, log, lifetime)));
}
