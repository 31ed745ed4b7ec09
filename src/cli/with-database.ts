import { type Database, openDatabase } from "../platform/database/database.ts";
import { findPrivilegeProblem } from "../platform/database/requirements.ts";
import { describeDatabaseFailure } from "../platform/database-failures.ts";
import { SetupError } from "../platform/errors.ts";
import { withLifetime } from "../platform/lifetime.ts";
import { Logging } from "../platform/logging/log.ts";
import { platformSettings, readSettings } from "../platform/settings.ts";
import { type CommonOptions, environmentWith } from "./options.ts";

const INSUFFICIENT_PRIVILEGE = "42501";

/** Runs a command against the database, whether or not a server is using it. */
export async function withDatabase<T>(
  options: CommonOptions,
  work: (db: Database) => Promise<T>,
): Promise<T> {
  const settings = readSettings(platformSettings, environmentWith({ DATA_DIR: options.dataDir }));
  const { log } = Logging.forCommand();
  return withLifetime(async (lifetime) => {
    const db = await openDatabase(settings, log, lifetime);
    try {
      return await work(db);
    } catch (error) {
      const failure = describeDatabaseFailure(error);
      if (failure?.sqlstate !== INSUFFICIENT_PRIVILEGE) throw error;
      const advice = await findPrivilegeProblem(db.$client);
      throw new SetupError(`PostgreSQL refused: ${failure.message}. ${advice ?? ""}`.trimEnd());
    }
  });
}
