// Runs as a separate process. Its stdin closes when the parent dies, even by `kill -9`. It then
// stops the embedded PostgreSQL, unless another command is using it.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";

await once(process.stdin.resume(), "close");

const { Cluster } = await import("./cluster.ts");
const { stopIfUnused } = await import("./lease.ts");
const cluster = new Cluster(process.argv[2] as string);
// Try several times: the parent's session may still be open, or the server may still be starting.
for (const pauseMs of [100, 500, 2000, 5000]) {
  await sleep(pauseMs);
  if (cluster.runningPid() === undefined) break;
  await stopIfUnused(cluster);
}
