import type { Services } from "../graphql/context.ts";
import { Imaging } from "../imaging/imaging.ts";
import { type ImagingSettings, readImagingSettings } from "../imaging/settings.ts";
import { Jobs } from "../jobs/jobs.ts";
import { type JobSettings, readJobSettings } from "../jobs/settings.ts";
import { type Definition, loadDefinitions } from "../jobs/user/load.ts";
import { UserJobs } from "../jobs/user/user-jobs.ts";
import { Market } from "../market/market.ts";
import { type MarketSettings, readMarketSettings } from "../market/settings.ts";
import type { Lifetime } from "../platform/lifetime.ts";
import type { Platform } from "../platform/platform.ts";
import {
  type Environment,
  type PlatformSettings,
  platformSettings,
  readSettings,
} from "../platform/settings.ts";
import type { Operations } from "../server/operations/operations.ts";
import { type ServerSettings, serverSettings } from "../server/settings.ts";
import { createExecutor, WorkerOperations } from "./job-operations.ts";

/** The settings of a module that is switched off are undefined. */
export interface Settings {
  readonly platform: PlatformSettings;
  readonly server: ServerSettings;
  readonly jobs: JobSettings;
  readonly market: MarketSettings | undefined;
  readonly imaging: ImagingSettings | undefined;
}

export type OpenServices = Pick<Services, "jobs"> & Partial<Omit<Services, "server">>;

/** What this process does. */
interface Role {
  readonly runsJobs: boolean;
  readonly runsSchedules: boolean;
  /** Pipelines and jobs in addition to those in `PIPELINES_DIR`. */
  readonly definitions?: readonly Definition[];
  /** Only a server has `port` and `operations`. */
  readonly port?: number;
  readonly operations?: Promise<Operations>;
}

export function readAllSettings(environment: Environment): Settings {
  const platform = readSettings(platformSettings, environment);
  return {
    platform,
    server: readSettings(serverSettings, environment),
    jobs: readJobSettings(environment),
    market: platform.MODULES.includes("market") ? readMarketSettings(environment) : undefined,
    imaging: platform.MODULES.includes("imaging")
      ? readImagingSettings(environment, platform.DATA_DIR)
      : undefined,
  };
}

/** Opens the enabled modules and their jobs, for a server, a worker or a single run. */
export async function openServices(
  settings: Settings,
  platform: Platform,
  lifetime: Lifetime,
  role: Role,
): Promise<OpenServices & { readonly userJobs: UserJobs }> {
  const { PIPELINES_DIR } = settings.jobs;
  const fromFolder = PIPELINES_DIR ? await loadDefinitions(PIPELINES_DIR) : [];
  const publicUrl =
    settings.jobs.PUBLIC_URL?.replace(/\/+$/, "") ??
    `http://localhost:${role.port ?? settings.server.PORT}`;
  const jobs = new Jobs(platform, settings.jobs, publicUrl);
  const market = settings.market && (await Market.open(settings.market, platform, jobs, lifetime));
  const httpSettings = {
    publicUrl: settings.jobs.PUBLIC_URL && publicUrl,
    maxUploadBytes: settings.server.MAX_UPLOAD_BYTES,
  };
  const imaging =
    settings.imaging &&
    (await Imaging.open({ ...settings.imaging, ...httpSettings }, platform, jobs, lifetime));
  const services = { jobs, market, imaging };
  const workerOperations = lifetime.own(new WorkerOperations(settings, services, platform.logging));
  const userJobs = new UserJobs(jobs, {
    subjects: settings.platform.MODULES,
    calendar: market?.calendar,
    execute: createExecutor(() => role.operations ?? workerOperations.get()),
  });
  userJobs.add([...fromFolder, ...(role.definitions ?? [])]);
  await jobs.start(lifetime, role);
  return { ...services, userJobs };
}
