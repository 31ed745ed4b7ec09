import { z } from "zod";
import { choiceSetting, countSetting, pathSetting } from "../settings.ts";

export const LOG_LEVELS = ["trace", "debug", "info", "warn", "error", "fatal"] as const;

export type LogLevel = (typeof LOG_LEVELS)[number];

const format = choiceSetting("text", "json", "logfmt");
const path = pathSetting.optional();

export const logSettings = z.object({
  LOG_LEVEL: choiceSetting(...LOG_LEVELS, "silent").default("info"),
  LOG_FORMAT: format.default("text"),
  LOG_FILE_FORMAT: format.default("json"),
  LOG_FILE: path,
  LOG_FILE_TRACE: path,
  LOG_FILE_DEBUG: path,
  LOG_FILE_INFO: path,
  LOG_FILE_WARN: path,
  LOG_FILE_ERROR: path,
  LOG_FILE_FATAL: path,
  LOG_FILE_AUDIT: path,
  LOG_ROTATE_BYTES: countSetting(1024, 2 ** 40).default(10 * 2 ** 20),
  LOG_ROTATE_FILES: countSetting(1, 1000).default(3),
  LOG_MODE: choiceSetting("buffered", "sync").default("buffered"),
  LOG_FLUSH_MS: countSetting(1, 60_000).default(100),
  LOG_BATCH_LINES: countSetting(1, 100_000).default(256),
  LOG_QUEUE_BYTES: countSetting(1024, 2 ** 30).default(4 * 2 ** 20),
});

export type LogSettings = z.output<typeof logSettings>;
