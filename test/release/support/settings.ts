import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";

/** Settings that need a partner, or whose default depends on the user. */
const BASE = {
  DATA_DIR: "/data",
  KIS_APP_KEY: "key",
  KIS_APP_SECRET: "secret",
  SMTP_URL: "smtp://mail.example",
  ALERT_EMAIL_TO: "ops@example.com",
};
/** For a setting whose refusal names no values. */
const SAMPLES = [
  "/srv/x",
  "ops@example.com",
  "ISO 2022 IR 149",
  "https://app.example",
  "127.0.0.1",
];

/** A function from an environment to the value of each setting, as a built checkout reads them. */
export async function settingsReaderOf(root) {
  const load = (path) => import(join(root, "dist", path));
  const { readAllSettings } = await load("cli/services.js");
  const { readSettings } = await load("platform/settings.js");
  const { logSettings } = await load("platform/logging/settings.js");
  return (given) => {
    const names = new Set();
    const environment = new Proxy(
      { ...BASE, ...given },
      { get: (values, name) => names.add(name) && values[name] },
    );
    const groups = [
      ...Object.values(readAllSettings(environment)),
      readSettings(logSettings, environment),
    ];
    const values = Object.assign({}, ...groups);
    return Object.fromEntries([...names].map((name) => [name, values[name] ?? null]));
  };
}

/** What a setting becomes, or the error that refuses it. */
function tryReading(read, name, text) {
  try {
    return read({ [name]: text })[name];
  } catch (error) {
    return error;
  }
}

/** For each setting, texts that it accepts and what they become. The empty text gives the default. */
export async function settingsOf(root) {
  const read = await settingsReaderOf(root);
  return Object.fromEntries(
    Object.keys(read({})).map((name) => {
      // A refusal names the choices, the ends of the range or the schemes.
      const words = tryReading(read, name, "? ?")?.message?.split(/[ ,]+|\.$/) ?? [];
      const named = words.map((word) => (word.endsWith("://") ? `${word}host.example` : word));
      const accepted = (texts) =>
        texts
          .map((text) => [text, tryReading(read, name, text)])
          .filter(([, value]) => !(value instanceof Error));
      const takesAnyText = accepted(["word"]).length > 0;
      const texts = takesAnyText ? [SAMPLES[0]] : [...named, ...SAMPLES];
      return [name, Object.fromEntries(accepted(["", ...texts]))];
    }),
  );
}

export function settingBreaks(released, read) {
  const known = read({});
  return Object.entries(released).flatMap(([name, values]) => {
    if (!(name in known)) return `${name} is no longer read`;
    return Object.entries(values).flatMap(([text, old]) => {
      const now = tryReading(read, name, text);
      if (now instanceof Error) return `${name}=${text} is refused`;
      return isDeepStrictEqual(now, old) ? [] : `${name}=${text} has another meaning`;
    });
  });
}
