// A process of its own. Its input closes when the parent dies, even by `kill -9`; it then stops the
// embedded cluster unless another command is using it.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";

await once(process.stdin.resume(), "close");

const { Cluster } = await import("./cluster.ts");
const { stopIfUnused } = await import("./lease.ts");
const cluster = new Cluster(process.argv[2] as string);
// The parent's session takes a moment to end, and a server it had only just launched, to start.
for (const pauseMs of [100, 500, 2000, 5000]) {
  await sleep(pauseMs);
  if (cluster.runningPid() === undefined) break;
  await stopIfUnused(cluster);
}
