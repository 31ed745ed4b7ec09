import type { AddressInfo } from "node:net";
import type { Services } from "../graphql/context.ts";
import { dicomwebRoute } from "../imaging/dicomweb/route.ts";
import type { Jobs } from "../jobs/jobs.ts";
import type { Definition } from "../jobs/user/load.ts";
import type { UserJobs } from "../jobs/user/user-jobs.ts";
import { exportRoute } from "../market/export/route.ts";
import type { Market } from "../market/market.ts";
import { SetupError } from "../platform/errors.ts";
import type { Lifetime } from "../platform/lifetime.ts";
import type { Logging } from "../platform/logging/log.ts";
import { openPlatform, type Platform } from "../platform/platform.ts";
import type { Environment } from "../platform/settings.ts";
import { isLoopback } from "../server/access/authenticator.ts";
import { Keyring } from "../server/access/keyring.ts";
import { listen } from "../server/listener.ts";
import type { Operations } from "../server/operations/operations.ts";
import { GraphqlServer } from "../server/server.ts";
import { loadSchema } from "./load-schema.ts";
import { openServices, readAllSettings } from "./services.ts";

export interface Application {
  /** The address of `/graphql`. */
  readonly url: string;
  readonly exampleQuery: string;
  /** True while no API key exists. Only this machine may then connect. */
  readonly keyless: boolean;
  readonly platform: Platform;
  readonly market: Market | undefined;
  readonly jobs: Jobs;
  readonly userJobs: UserJobs;
  readonly server: GraphqlServer;
}

/** Starts every part of the server. `lifetime` stops them, even if the start fails halfway. */
export async function startApplication(
  environment: Environment,
  logging: Logging,
  lifetime: Lifetime,
  definitions: readonly Definition[] = [],
): Promise<Application> {
  const allSettings = readAllSettings(environment);
  const { platform: platformSettings, server: settings } = allSettings;

  const listener = await listen(settings.HOST, settings.PORT);
  lifetime.defer(() => listener.close().closeAllConnections());
  const platform = await openPlatform(platformSettings, logging, lifetime);
  const keyring = await Keyring.open(platform);
  const { address, port } = listener.address() as AddressInfo;
  if (keyring.keyless && !isLoopback(address)) {
    throw new SetupError(
      `Listening on ${settings.HOST} needs an API key. Make one first with \`tickscan key create\`.`,
    );
  }

  const isWorker = allSettings.jobs.WORKER === "on";
  // Jobs start before the server does, so an early job's query waits for this promise.
  let provideOperations: (operations: Operations) => void = () => {};
  const operations = new Promise<Operations>((resolve) => {
    provideOperations = resolve;
  });
  const role = { runsJobs: isWorker, runsSchedules: isWorker, port, definitions, operations };
  const opened = await openServices(allSettings, platform, lifetime, role);
  const { market, imaging, jobs, userJobs } = opened;
  const services = { market, imaging, jobs } as Services;
  // Starts the work that only a server does, such as sharing the socket and checking price alerts.
  await market?.serve(lifetime);
  const exampleCode = market?.source.name === "KIS" ? "005930" : "SIM001";
  const exampleQuery = market
    ? `{ quote(code: "${exampleCode}") { price changePercent source } }`
    : "{ version }";
  const schema = await loadSchema(platformSettings.MODULES);
  const routes = [market && exportRoute(market), imaging && dicomwebRoute(imaging)].filter(
    (route) => !!route,
  );
  const server = lifetime.own(
    new GraphqlServer(listener, {
      settings,
      platform,
      keyring,
      schema,
      services,
      routes,
      exampleQuery,
    }),
  );
  provideOperations(server.dependencies.operations);
  const url = `http://${hostForUrl(address)}:${port}/graphql`;
  return { url, exampleQuery, keyless: keyring.keyless, platform, market, jobs, userJobs, server };
}

function hostForUrl(address: string): string {
  if (address === "0.0.0.0" || address === "::") return "localhost";
  return address.includes(":") ? `[${address}]` : address;
}
