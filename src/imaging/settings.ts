import { join, relative } from "node:path";
import { z } from "zod";
import { characterSetOf } from "../dicom/text/character-set.ts";
import { SetupError } from "../platform/errors.ts";
import {
  countSetting,
  type Environment,
  numberSetting,
  pathSetting,
  readSettings,
} from "../platform/settings.ts";

const schema = z.object({
  IMAGE_DIR: pathSetting.optional(),
  /** A watched folder. Files put there are imported. */
  IMAGE_INBOX: pathSetting.optional(),
  /** How long a file there must be unchanged before it is imported. */
  IMAGE_INBOX_QUIET_SECONDS: numberSetting(1, 3600).default(10),
  IMAGE_ASSUME_CHARSET: z
    .string()
    .refine(
      (term) => characterSetOf(term).recognised,
      "must be a DICOM term, such as ISO 2022 IR 149",
    )
    .optional(),
  IMAGE_AUDIT_DAYS: countSetting(1, 36_500).optional(),
  IMAGE_THREADS: countSetting(1, 32).default(2),
});

export type ImagingSettings = z.output<typeof schema> & {
  readonly IMAGE_DIR: string;
  readonly dataDir: string;
};

export function readImagingSettings(environment: Environment, dataDir: string): ImagingSettings {
  const { IMAGE_DIR = join(dataDir, "images"), ...settings } = readSettings(schema, environment);
  const inbox = settings.IMAGE_INBOX;
  if (
    inbox &&
    (contains(inbox, IMAGE_DIR) || contains(IMAGE_DIR, inbox) || contains(inbox, dataDir))
  ) {
    throw new SetupError(
      "IMAGE_INBOX is emptied, so it must not overlap IMAGE_DIR or hold DATA_DIR.",
    );
  }
  return { ...settings, IMAGE_DIR, dataDir };
}

const contains = (outer: string, inner: string): boolean =>
  !/^\.\.([/\\]|$)/.test(relative(outer, inner));
