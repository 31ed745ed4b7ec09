import { SetupError } from "../platform/errors.ts";
import { logSettings } from "../platform/logging/settings.ts";
import { readAllSettings } from "./services.ts";

/** Throws for an unknown setting name, which would otherwise be ignored silently. */
export function requireKnownSettings(names: readonly string[]): void {
  const known = settingNames();
  const unknown = names.filter((name) => !known.has(name));
  if (unknown.length > 0) {
    throw new SetupError(`Not a setting: ${unknown.join(", ")}. See docs/configuration.md.`);
  }
}

/** Each module defines its own settings, so a proxy records the names that they read. */
export function settingNames(): Set<string> {
  const names = new Set(Object.keys(logSettings.shape));
  const recordName = (_target: object, name: string): undefined => {
    names.add(name);
  };
  readAllSettings(new Proxy({}, { get: recordName }));
  return names;
}
