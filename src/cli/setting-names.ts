import { SetupError } from "../platform/errors.ts";
import { logSettings } from "../platform/logging/settings.ts";
import { readAllSettings } from "./services.ts";

/** Throws for a name that is not a setting, since a misspelt one would be ignored. */
export function requireKnownSettings(names: readonly string[]): void {
  const known = settingNames();
  const unknown = names.filter((name) => !known.has(name));
  if (unknown.length > 0) {
    throw new SetupError(`Not a setting: ${unknown.join(", ")}. See docs/configuration.md.`);
  }
}

/** Each module keeps its own settings, so this records the names that they ask an environment for. */
function settingNames(): Set<string> {
  const names = new Set(Object.keys(logSettings.shape));
  const recordName = (_target: object, name: string): undefined => {
    names.add(name);
  };
  readAllSettings(new Proxy({}, { get: recordName }));
  return names;
}
