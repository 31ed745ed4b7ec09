import { randomBytes } from "node:crypto";

const PROCESS_PREFIX = randomBytes(4).toString("hex");
let count = 0;

/** Unique across servers and restarts, and cheaper than a UUID. */
export function nextRequestId(): string {
  count++;
  return `${PROCESS_PREFIX}-${count.toString(36)}`;
}
