import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { networkInterfaces } from "node:os";
import { join } from "node:path";
import { packagePath } from "../../src/platform/package.ts";
import { scratchFolder, until } from "../support/servers.ts";
import { call } from "./workload.ts";

const ORTHANC = "/usr/sbin/Orthanc";
const PLUGIN = "/usr/share/orthanc/plugins/libOrthancDicomWeb.so";
const PORT = 8042;

/** Orthanc cannot be told where to listen, so the comparison runs in a network namespace with only loopback. */
export async function besideOrthanc() {
  const isolated = ["--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"];
  if (!existsSync(ORTHANC) || !existsSync(PLUGIN)) {
    return console.log(
      "\nSkipped the comparison with Orthanc: install orthanc and orthanc-dicomweb.",
    );
  }
  if (spawnSync("unshare", [...isolated, "true"]).status !== 0) {
    return console.log(
      "\nSkipped the comparison with Orthanc: a network namespace needs root, unshare and ip.",
    );
  }
  const command = [process.execPath, ...process.execArgv, packagePath("bench/archive/compare.ts")];
  const [code] = await once(
    spawn("unshare", [...isolated, ...command], { stdio: "inherit" }),
    "exit",
  );
  if (code !== 0) throw new Error(`The comparison with Orthanc exited with ${code}`);
}

export async function startOrthanc(lifetime) {
  if (Object.keys(networkInterfaces()).join() !== "lo") {
    throw new Error("Orthanc runs only where loopback is all there is");
  }
  const folder = await scratchFolder(lifetime);
  const configuration = join(folder, "orthanc.json");
  await writeFile(
    configuration,
    JSON.stringify({
      StorageDirectory: folder,
      IndexDirectory: folder,
      SyncStorageArea: true,
      HttpPort: PORT,
      DicomServerEnabled: false,
      RemoteAccessAllowed: false,
      HttpCompressionEnabled: false,
      KeepAlive: true,
      TcpNoDelay: true,
      Plugins: [PLUGIN],
      DicomWeb: { Enable: true },
    }),
  );
  const child = spawn(ORTHANC, [configuration], { stdio: "ignore" });
  const exited = once(child, "exit");
  lifetime.defer(() => child.kill() && exited);
  const url = `http://127.0.0.1:${PORT}`;
  await until(() => call(`${url}/system`).then(Boolean, () => false), "Orthanc to start");
  return url;
}
