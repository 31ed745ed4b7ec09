import { z } from "zod";
import { countSetting, listSetting, numberSetting, urlSetting } from "../platform/settings.ts";

export const serverSettings = z.object({
  HOST: z.string().default("127.0.0.1"),
  PORT: countSetting(0, 65_535).default(4000),
  ALLOWED_ORIGINS: listSetting(
    urlSetting("http", "https").transform((url) => new URL(url).origin),
  ).default([]),
  RATE_LIMIT_PER_SECOND: numberSetting(0.001, 1e9).default(10_000),
  MAX_BODY_BYTES: countSetting(1024, 2 ** 28).default(2 ** 20),
  MAX_UPLOAD_BYTES: countSetting(1024, 2 ** 40).default(8 * 2 ** 30),
  // The nesting depth and the estimated cost of one GraphQL operation.
  MAX_DEPTH: countSetting(1, 100).default(20),
  MAX_COST: countSetting(1, 1e9).default(2_000_000),
  // For each connection. The backlog is the events that its client has not read yet.
  MAX_SUBSCRIPTIONS: countSetting(1, 100_000).default(200),
  MAX_BACKLOG_BYTES: countSetting(1024, 2 ** 30).default(8 * 2 ** 20),
});

export type ServerSettings = z.output<typeof serverSettings>;
