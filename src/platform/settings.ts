import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { z } from "zod";
import { SetupError } from "./errors.ts";
import { expandHome } from "./files/home.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

/** Reads the variables that `schema` names. An empty one counts as unset. */
export function readSettings<Schema extends z.ZodObject>(
  schema: Schema,
  environment: Environment,
): z.output<Schema> {
  const given = Object.keys(schema.shape).map((name) => [
    name,
    environment[name]?.trim() || undefined,
  ]);
  const result = schema.safeParse(Object.fromEntries(given));
  if (result.success) return result.data;
  // The value is left out of the message, because it may hold a password.
  const [issue] = result.error.issues;
  throw new SetupError(`${String(issue?.path[0])} ${issue?.message}.`);
}

export function numberSetting(min: number, max: number): z.ZodCoercedNumber {
  const error = `must be a number from ${min} to ${max}`;
  return z.coerce.number({ error }).min(min, error).max(max, error);
}

export function countSetting(min: number, max: number): z.ZodCoercedNumber {
  return numberSetting(min, max).int("must be a whole number");
}

export function choiceSetting<const Choice extends string>(
  ...choices: Choice[]
): z.ZodType<Choice, string> {
  return z
    .string()
    .toLowerCase()
    .pipe(z.enum(choices, { error: `must be one of: ${choices.join(", ")}` }));
}

export function urlSetting(...schemes: string[]): z.ZodString {
  const prefixes = schemes.map((scheme) => `${scheme}://`);
  return z.string().refine(
    // The driver accepts `postgres://user@/db?host=/socket`, which has no host for URL to parse.
    (text) =>
      prefixes.some((prefix) => text.startsWith(prefix)) &&
      URL.canParse(text.replace("@/", "@host/")),
    `must be a URL that starts with ${prefixes.join(" or ")}`,
  );
}

export function listSetting<Item>(item: z.ZodType<Item, string>): z.ZodType<Item[], string> {
  return z
    .string()
    .transform((text) => text.split(/[\s,]+/).filter(Boolean))
    .pipe(z.array(item));
}

/** A file or a folder. The result is an absolute path. */
export const pathSetting = z.string().transform((path) => resolve(expandHome(path)));

export const platformSettings = z.object({
  DATA_DIR: pathSetting.prefault(defaultDataDir),
  DATABASE_URL: urlSetting("postgres", "postgresql").optional(),
  REDIS_URL: urlSetting("redis", "rediss").optional(),
  MODULES: listSetting(choiceSetting("market", "imaging")).default(["market", "imaging"]),
  DB_POOL_SIZE: countSetting(4, 1000).default(32),
  DB_POOL_QUEUE: countSetting(0, 100_000).default(64),
  DB_STATEMENT_TIMEOUT_SECONDS: numberSetting(0, 86_400).default(30),
});

export type PlatformSettings = z.output<typeof platformSettings>;

function defaultDataDir(): string {
  if (process.getuid?.() === 0) return "/var/lib/tickscan";
  if (process.platform === "darwin") {
    return join(homedir(), "Library", "Application Support", "tickscan");
  }
  return join(process.env.XDG_DATA_HOME || join(homedir(), ".local", "share"), "tickscan");
}
