import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, rmSync, statfsSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { temporaryFolder } from "./process.ts";
import { OWN_MOUNTS } from "./requirements.ts";

/** A real file system that can be filled. Only a child process has it mounted, so it goes with that process. */
export async function smallDisk(megabytes) {
  const script = `mount -t tmpfs -o size=${megabytes}m tmpfs "$0" && cd "$0" && echo mounted && read -r line`;
  const holder = spawn("unshare", [...OWN_MOUNTS, "sh", "-c", script, temporaryFolder()]);
  onTestFinished(() => holder.kill() && once(holder, "exit"));
  await once(holder.stdout, "data");
  const path = `/proc/${holder.pid}/cwd`;
  const filler = join(path, "filler");
  const freeBytes = () => statfsSync(path).bavail * statfsSync(path).bsize;
  return {
    path,
    freeBytes,
    fill: () =>
      expect(() => appendFileSync(filler, Buffer.alloc(freeBytes() + 2 ** 20))).toThrow("ENOSPC"),
    free: () => rmSync(filler),
  };
}
