// Finds settings that were written but have no effect, for `doctor` and the server's banner.
import { readdirSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { withEnvFile } from "../platform/env-file.ts";
import { SetupError } from "../platform/errors.ts";
import type { Environment } from "../platform/settings.ts";
import { settingNames } from "./setting-names.ts";

const ENV_FILE = ".env";
/** Wrong names that the file gets from Notepad or TextEdit, or when the dot is forgotten. */
const MISNAMED_ENV_FILE = /^(\.?env\.(txt|rtf)|env|\.env\s+|\.env\.env)$/i;
/**
 * The environment has other programs' variables too, so only names with these prefixes are checked
 * there.
 */
const OUR_PREFIXES = /^(KIS|KRX|DART|OPEN_?DART)_?(API|APP|KEY|SECRET|URL|ENV|CALLS)/i;
/** Names that the services' own guides and other clients use. */
const OTHER_NAMES: Readonly<Record<string, string>> = {
  APPKEY: "KIS_APP_KEY",
  APPSECRET: "KIS_APP_SECRET",
  KISKEY: "KIS_APP_KEY",
  KISAPIKEY: "KIS_APP_KEY",
  KISSECRET: "KIS_APP_SECRET",
  KISSECRETKEY: "KIS_APP_SECRET",
  KISAPISECRET: "KIS_APP_SECRET",
  KRXKEY: "KRX_API_KEY",
  KRXAUTHKEY: "KRX_API_KEY",
  DARTKEY: "DART_API_KEY",
  OPENDARTKEY: "DART_API_KEY",
  OPENDARTAPIKEY: "DART_API_KEY",
  CRTFCKEY: "DART_API_KEY",
  DBURL: "DATABASE_URL",
  POSTGRESURL: "DATABASE_URL",
  CORSORIGIN: "ALLOWED_ORIGINS",
  CORSORIGINS: "ALLOWED_ORIGINS",
};
/** In a shorter name, one different letter usually means another word and not a typo. */
const MIN_LENGTH_FOR_TYPOS = 8;

/** Returns a sentence for each problem that the two checks below would report. */
export function findIgnoredSettings(): string[] {
  return [checkEnvFile, checkSettingNames].flatMap((check) => {
    try {
      check();
      return [];
    } catch (error) {
      // A folder that cannot be listed must not stop a server.
      return error instanceof SetupError ? [error.message] : [];
    }
  });
}

/** Says which file was read. Throws if the only settings file has a wrong name. */
export function checkEnvFile(): string {
  const path = resolve(ENV_FILE);
  const misnamed = readdirSync(".").find((name) => MISNAMED_ENV_FILE.test(name) && isFile(name));
  if (!isFile(path)) {
    if (!misnamed) return `there is no ${path}, so only the environment is used`;
    throw new SetupError(`"${resolve(misnamed)}" is not read. Rename it to ${ENV_FILE}.`);
  }
  const overridden = Object.entries(withEnvFile({}))
    .filter(([name, value]) => value && (process.env[name] ?? value) !== value)
    .map(([name]) => name);
  return [
    `read ${path}`,
    ...(misnamed ? [`"${misnamed}" beside it is not read`] : []),
    ...(overridden.length > 0 ? [`the environment overrides its ${overridden.join(", ")}`] : []),
  ].join("; ");
}

export function checkSettingNames(): string {
  const problems = findMisspeltSettings(withEnvFile(process.env), withEnvFile({}));
  if (problems.length > 0) throw new SetupError(problems.join(" "));
  return "no setting looks misspelt";
}

/** Returns a sentence for each variable that looks like a setting which is not set. */
export function findMisspeltSettings(environment: Environment, envFile: Environment): string[] {
  const known = [...settingNames()];
  const names = Object.keys(environment).filter(
    (name) => environment[name] && (name in envFile || OUR_PREFIXES.test(name)),
  );
  return names.flatMap((name) => {
    const intended = known.includes(name) ? undefined : findSimilarSetting(name, known);
    if (!intended || environment[intended]?.trim()) return [];
    return `${name} is not a setting, and is ignored. Did you mean ${intended}?`;
  });
}

function findSimilarSetting(name: string, known: readonly string[]): string | undefined {
  const letters = lettersOf(name);
  const hasTypo = (setting: string): boolean =>
    letters.length >= MIN_LENGTH_FOR_TYPOS && differsByOneTypo(letters, lettersOf(setting));
  return (
    known.find((setting) => lettersOf(setting) === letters) ??
    OTHER_NAMES[letters] ??
    known.find(hasTypo)
  );
}

function lettersOf(name: string): string {
  return name.toUpperCase().replaceAll(/[^A-Z0-9]/g, "");
}

/** One letter is added, missing or wrong, or two neighbours are swapped. */
function differsByOneTypo(first: string, second: string): boolean {
  let index = 0;
  while (index < first.length && first[index] === second[index]) index++;
  const [a, b] = [first.slice(index), second.slice(index)];
  const isSwap = a[0] === b[1] && a[1] === b[0] && a.slice(2) === b.slice(2);
  return isSwap || a.slice(1) === b.slice(1) || a.slice(1) === b || a === b.slice(1);
}

function isFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
}
