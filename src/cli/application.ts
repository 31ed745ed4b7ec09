import type { AddressInfo } from "node:net";
import type { GraphQLSchema } from "graphql";
import type { Services } from "../graphql/context.ts";
import { buildSchema } from "../graphql/schema.ts";
import { Market } from "../market/market.ts";
import { readMarketSettings } from "../market/settings.ts";
import { SetupError } from "../platform/errors.ts";
import type { Lifetime } from "../platform/lifetime.ts";
import type { Logger } from "../platform/log.ts";
import { openPlatform, type Platform } from "../platform/platform.ts";
import {
  type Environment,
  type PlatformSettings,
  platformSettings,
  readSettings,
} from "../platform/settings.ts";
import { isLoopback } from "../server/access/gate.ts";
import { Keyring } from "../server/access/keyring.ts";
import { listen } from "../server/listener.ts";
import { GraphqlServer } from "../server/server.ts";
import { serverSettings } from "../server/settings.ts";

export interface Application {
  /** The address of `/graphql`. */
  readonly url: string;
  readonly exampleQuery: string;
  readonly keyless: boolean;
  readonly platform: Platform;
  readonly market: Market | undefined;
  readonly server: GraphqlServer;
}

/** A subject's types register on the one builder when they are imported, so one that is off has none. */
export async function loadSchema(modules: PlatformSettings["MODULES"]): Promise<GraphQLSchema> {
  if (modules.includes("market")) await import("../market/graphql/index.ts");
  return buildSchema();
}

/** Starts every part of the server. `lifetime` stops them, also when this fails half-way. */
export async function startApplication(
  environment: Environment,
  log: Logger,
  lifetime: Lifetime,
): Promise<Application> {
  const common = readSettings(platformSettings, environment);
  const settings = readSettings(serverSettings, environment);
  const marketSettings = common.MODULES.includes("market") ? readMarketSettings(environment) : undefined;

  const listener = await listen(settings.HOST, settings.PORT);
  lifetime.defer(() => listener.close().closeAllConnections());
  const platform = await openPlatform(common, log, lifetime);
  const keyring = await Keyring.open(platform);
  const { address, port } = listener.address() as AddressInfo;
  if (keyring.keyless && !isLoopback(address)) {
    throw new SetupError(
      `Listening on ${settings.HOST} needs an API key. Make one first with \`tickscan key create\`.`,
    );
  }

  const market = marketSettings && (await Market.open(marketSettings, platform, lifetime));
  const exampleCode = market?.source.name === "KIS" ? "005930" : "SIM001";
  const exampleQuery = market
    ? `{ quote(code: "${exampleCode}") { price changePercent source } }`
    : "{ version }";
  const schema = await loadSchema(common.MODULES);
  const services = { market } as Services;
  const server = lifetime.own(
    new GraphqlServer(listener, { settings, platform, keyring, schema, services, exampleQuery }),
  );
  const url = `http://${hostForUrl(address)}:${port}/graphql`;
  return { url, exampleQuery, keyless: keyring.keyless, platform, market, server };
}

function hostForUrl(address: string): string {
  if (address === "0.0.0.0" || address === "::") return "localhost";
  return address.includes(":") ? `[${address}]` : address;
}
