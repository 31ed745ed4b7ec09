import { z } from "zod";
import { SetupError } from "../platform/errors.ts";
import {
  choiceSetting,
  countSetting,
  type Environment,
  listSetting,
  numberSetting,
  pathSetting,
  readSettings,
  urlSetting,
} from "../platform/settings.ts";

const address = z
  .string()
  .regex(/^[^\s@<>]+@[^\s@<>]+$/, "must be a mail address, such as ops@example.com");

const schema = z.object({
  PIPELINES_DIR: pathSetting.optional(),
  WORKER: choiceSetting("on", "off").default("on"),
  WORKER_CONCURRENCY: countSetting(1, 16).default(4),
  RETRY_LIMIT: countSetting(0, 100).default(3),
  RETRY_DELAY_SECONDS: numberSetting(0, 86_400).default(300),
  RETRY_MAX_DELAY_SECONDS: numberSetting(0, 86_400).default(1800),
  RUN_RETENTION_DAYS: numberSetting(1, 36_500).default(90),
  SMTP_URL: urlSetting("smtp", "smtps").optional(),
  ALERT_EMAIL_TO: listSetting(address).optional(),
  ALERT_EMAIL_FROM: address.optional(),
  ALERT_WEBHOOK_URL: urlSetting("https", "http").optional(),
  PUBLIC_URL: urlSetting("https", "http").optional(),
});

export type JobSettings = z.output<typeof schema>;

export function readJobSettings(environment: Environment): JobSettings {
  const settings = readSettings(schema, environment);
  if (Boolean(settings.SMTP_URL) !== Boolean(settings.ALERT_EMAIL_TO)) {
    throw new SetupError(
      `${settings.SMTP_URL ? "ALERT_EMAIL_TO" : "SMTP_URL"} is missing. Mail needs both SMTP_URL and ALERT_EMAIL_TO.`,
    );
  }
  return settings;
}
