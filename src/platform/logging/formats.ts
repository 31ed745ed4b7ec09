/** Turns one of pino's JSON lines into the line that is written. */
export type Format = (json: string) => string;

/** ANSI colour codes. */
const GREY = 90;
const COLOURS: Readonly<Record<string, number>> = {
  trace: GREY,
  debug: 36,
  info: 32,
  warn: 33,
  error: 31,
  fatal: 35,
};

export function createFormatter(name: "text" | "json" | "logfmt", coloured: boolean): Format {
  if (name === "json") return (json) => json;
  if (name === "logfmt") return (json) => `${keyValuePairs(JSON.parse(json)).join(" ")}\n`;
  const colourise = (colour: number | undefined, text: string): string =>
    coloured ? `\x1b[${colour}m${text}\x1b[0m` : text;
  return (json) => {
    const { time, level, msg = "", ...fields } = JSON.parse(json);
    const { stack = "", ...err } = fields.err ?? {};
    const stackFrames = (stack as string).split("\n").filter((line) => /^\s+at /.test(line));
    const fieldText = keyValuePairs({ ...fields, err }).join(" ");
    const mainText = `${colourise(GREY, time)} ${colourise(COLOURS[level], level.toUpperCase().padEnd(5))} ${escaped(msg)}`;
    return `${[fieldText ? `${mainText} ${colourise(GREY, fieldText)}` : mainText, ...stackFrames.map(escaped)].join("\n")}\n`;
  };
}

/** Formats fields as `key=value`. The keys of nested fields are joined with dots. */
function keyValuePairs(fields: object, prefix = ""): string[] {
  return Object.entries(fields).flatMap(([name, value]) => {
    const key = prefix + name.replaceAll(/[^\w.-]/g, "_");
    if (typeof value === "object" && value !== null && !Array.isArray(value)) {
      return keyValuePairs(value, `${key}.`);
    }
    const text = typeof value === "string" ? value : JSON.stringify(value);
    return `${key}=${/^[^\s"=\\\p{C}]+$/u.test(text) ? text : escaped(JSON.stringify(text))}`;
  });
}

/** Escapes control characters, so that a value cannot start a new line or control a terminal. */
function escaped(text: string): string {
  return text.replaceAll(
    /[\p{Cc}\u2028\u2029]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
