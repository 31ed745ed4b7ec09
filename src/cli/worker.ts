import { withLifetime } from "../platform/lifetime.ts";
import { Logging } from "../platform/logging/log.ts";
import { openPlatform } from "../platform/platform.ts";
import { type CommonOptions, environmentWith } from "./options.ts";
import { openServices, readAllSettings } from "./services.ts";
import { exitSoon, nextStopSignal } from "./signals.ts";

/** `tickscan worker`. Runs jobs and schedules, without a server, until a stop signal arrives. */
export function worker(options: CommonOptions): Promise<void> {
  const environment = environmentWith({ DATA_DIR: options.dataDir });
  const settings = readAllSettings(environment);
  const stopRequested = nextStopSignal();
  return withLifetime(async (lifetime) => {
    const platform = await openPlatform(
      settings.platform,
      lifetime.own(Logging.forProcess(environment)),
      lifetime,
    );
    const { jobs } = await openServices(settings, platform, lifetime, {
      runsJobs: true,
      runsSchedules: true,
    });
    console.log(`The worker is ready for: ${jobs.queue.queues.join(", ")}`);
    await stopRequested;
  }).finally(exitSoon);
}
