import type { AddressInfo } from "node:net";
import type { GraphQLSchema } from "graphql";
import type { Services } from "../graphql/context.ts";
import { buildSchema } from "../graphql/schema.ts";
import { dicomwebRoute } from "../imaging/dicomweb/route.ts";
import type { Jobs } from "../jobs/jobs.ts";
import { exportRoute } from "../market/export/route.ts";
import type { Market } from "../market/market.ts";
import { SetupError } from "../platform/errors.ts";
import type { Lifetime } from "../platform/lifetime.ts";
import type { Logging } from "../platform/logging/log.ts";
import { openPlatform, type Platform } from "../platform/platform.ts";
import type { Environment, PlatformSettings } from "../platform/settings.ts";
import { isLoopback } from "../server/access/gate.ts";
import { Keyring } from "../server/access/keyring.ts";
import { listen } from "../server/listener.ts";
import { GraphqlServer } from "../server/server.ts";
import { type OpenServices, openServices, readAllSettings } from "./services.ts";

export interface Application {
  /** The address of `/graphql`. */
  readonly url: string;
  readonly exampleQuery: string;
  readonly keyless: boolean;
  readonly platform: Platform;
  readonly market: Market | undefined;
  readonly jobs: Jobs;
  readonly server: GraphqlServer;
}

/** A subject's types register on the one builder when they are imported, so one that is off has none. */
export async function loadSchema(modules: PlatformSettings["MODULES"]): Promise<GraphQLSchema> {
  await import("../server/graphql.ts");
  await import("../jobs/graphql/index.ts");
  if (modules.includes("market")) await import("../market/graphql/index.ts");
  if (modules.includes("imaging")) await import("../imaging/graphql/index.ts");
  return buildSchema();
}

/** Starts every part of the server. `lifetime` stops them, also when this fails half-way. */
export async function startApplication(
  environment: Environment,
  logging: Logging,
  lifetime: Lifetime,
): Promise<Application> {
  const all = readAllSettings(environment);
  const { platform: common, server: settings } = all;

  const listener = await listen(settings.HOST, settings.PORT);
  lifetime.defer(() => listener.close().closeAllConnections());
  const platform = await openPlatform(common, logging, lifetime);
  const keyring = await Keyring.open(platform);
  const { address, port } = listener.address() as AddressInfo;
  if (keyring.keyless && !isLoopback(address)) {
    throw new SetupError(
      `Listening on ${settings.HOST} needs an API key. Make one first with \`tickscan key create\`.`,
    );
  }

  const work = all.jobs.WORKER === "on";
  const services = (await openServices(all, platform, lifetime, { work, schedule: work, port })) as Services;
  const { market, imaging, jobs } = services as OpenServices;
  await market?.serve(lifetime);
  const exampleCode = market?.source.name === "KIS" ? "005930" : "SIM001";
  const exampleQuery = market
    ? `{ quote(code: "${exampleCode}") { price changePercent source } }`
    : "{ version }";
  const schema = await loadSchema(common.MODULES);
  const routes = [market && exportRoute(market), imaging && dicomwebRoute(imaging)].filter(
    (route) => !!route,
  );
  const server = lifetime.own(
    new GraphqlServer(listener, { settings, platform, keyring, schema, services, routes, exampleQuery }),
  );
  const url = `http://${hostForUrl(address)}:${port}/graphql`;
  return { url, exampleQuery, keyless: keyring.keyless, platform, market, jobs, server };
}

function hostForUrl(address: string): string {
  if (address === "0.0.0.0" || address === "::") return "localhost";
  return address.includes(":") ? `[${address}]` : address;
}
