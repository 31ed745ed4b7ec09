import { systemCode } from "./errors.ts";

/** Signal 0 only tests for the process. EPERM means that it exists, but is another user's. */
export function processExists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === "EPERM";
  }
}
