import { withLifetime } from "../platform/lifetime.ts";
import { createLogger } from "../platform/log.ts";
import { openPlatform } from "../platform/platform.ts";
import { type CommonOptions, environmentWith } from "./options.ts";
import { openServices, readAllSettings } from "./services.ts";
import { nextStopSignal } from "./signals.ts";

export function worker(options: CommonOptions): Promise<void> {
  const settings = readAllSettings(environmentWith({ DATA_DIR: options.dataDir }));
  const stopRequested = nextStopSignal();
  return withLifetime(async (lifetime) => {
    const platform = await openPlatform(
      settings.platform,
      createLogger(settings.platform.LOG_LEVEL, "stdout"),
      lifetime,
    );
    const { jobs } = await openServices(settings, platform, lifetime, { work: true, schedule: true });
    console.log(`The worker is ready for: ${jobs.queue.queues.join(", ")}`);
    await stopRequested;
  });
}
