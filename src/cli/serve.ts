import { withLifetime } from "../platform/lifetime.ts";
import { Logging } from "../platform/logging/log.ts";
import { VERSION } from "../platform/package.ts";
import { printable } from "../platform/printable.ts";
import { platformSettings, readSettings } from "../platform/settings.ts";
import { type Application, startApplication } from "./application.ts";
import { findIgnoredSettings } from "./doctor-settings.ts";
import { type CommonOptions, environmentWith } from "./options.ts";
import { exitSoon, nextStopSignal } from "./signals.ts";

/** `tickscan serve`. Runs the server until a stop signal arrives. */
export async function serve(
  options: CommonOptions & { host?: string; port?: string },
): Promise<void> {
  const environment = environmentWith({
    HOST: options.host,
    PORT: options.port,
    DATA_DIR: options.dataDir,
  });
  const settings = readSettings(platformSettings, environment);
  const stopRequested = nextStopSignal();
  await withLifetime(async (lifetime) => {
    const logging = lifetime.own(Logging.forProcess(environment));
    const application = await startApplication(environment, logging, lifetime);
    console.log(
      banner(
        application,
        settings.DATABASE_URL ? "DATABASE_URL" : `embedded, in ${settings.DATA_DIR}`,
      ),
    );
    await stopRequested;
    logging.log.info("Stopping");
  }).finally(exitSoon);
}

function banner({ url, exampleQuery, keyless, market }: Application, database: string): string {
  const authorization = keyless ? "" : ' -H "authorization: Bearer $TICKSCAN_KEY"';
  return [
    `Open the console in a browser: ${new URL("/", url)}`,
    "",
    `Tickscan ${VERSION} is ready at ${url}`,
    `  Data source: ${market?.source.description ?? "none (the market module is off)"}`,
    ...(market?.historyLoad.hasSource
      ? [`  History:     from ${market.krx ? "KRX" : "KIS"}. \`tickscan load\` fetches past years.`]
      : []),
    `  Database:    ${database}`,
    `  Access:      ${keyless ? "no key needed, from this machine only" : "an API key is required"}`,
    ...findIgnoredSettings().map((problem) => `  Warning:     ${printable(problem)}`),
    "",
    "To try the API:",
    `  curl ${url} -H 'content-type: application/json'${authorization} -d '${JSON.stringify({ query: exampleQuery })}'`,
    "",
  ].join("\n");
}
