import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { fileURLToPath } from "node:url";
import { describe, test } from "vitest";

export const sharedPath = (path) =>
  fileURLToPath(new URL(`../../../shared/${path}`, import.meta.url));

export const onPath = (program) =>
  spawnSync("sh", ["-c", `command -v ${program}`], { encoding: "utf8" }).stdout.trim();

/** The flags with which `unshare` gives a process mounts that no other process sees. */
export const OWN_MOUNTS = process.getuid?.() === 0 ? ["--mount"] : ["--mount", "--map-root-user"];

const REQUIREMENTS = {
  shared: {
    met: () => existsSync(sharedPath("market")),
    reason: "the reference data in ../shared is absent",
  },
  redis: { met: () => onPath("redis-server"), reason: "redis-server is not on the PATH" },
  dcmtk: { met: () => onPath("dcmdump"), reason: "DCMTK is not on the PATH" },
  shell: {
    met: () => onPath("curl") && onPath("python3"),
    reason: "curl or python3 is not on the PATH",
  },
  smallDisk: {
    met: () =>
      spawnSync("unshare", [...OWN_MOUNTS, "mount", "-t", "tmpfs", "tmpfs", tmpdir()]).status === 0,
    reason: "`unshare` cannot mount a tmpfs here",
  },
  chromium: { met: () => onPath("chromium"), reason: "chromium is not on the PATH" },
};

/** A suite that needs something outside the repository. Without it, it skips and says why; in CI it fails. */
export function describeWith(requirement: keyof typeof REQUIREMENTS, name, suite) {
  const { met, reason } = REQUIREMENTS[requirement];
  if (met()) return describe(name, suite);
  test(name, ({ skip }) => {
    if (process.env.TICKSCAN_REQUIRE_ALL) throw new Error(`Required, but ${reason}`);
    console.warn(`Skipped "${name}": ${reason}`);
    skip(reason);
  });
}
