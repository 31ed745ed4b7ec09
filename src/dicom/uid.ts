import { randomUUID } from "node:crypto";

/** A new UID under 2.25, the root for UIDs that are based on a UUID (PS3.5 B.2). */
export const generateUid = (): string => `2.25.${BigInt(`0x${randomUUID().replaceAll("-", "")}`)}`;
