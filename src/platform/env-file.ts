import { readFileSync } from "node:fs";
import { parse } from "dotenv";
import { describeError, SetupError, systemCode } from "./errors.ts";
import type { Environment } from "./settings.ts";

/** The environment, with the variables it lacks taken from a `.env` file if there is one. */
export function withEnvFile(environment: Environment, path = ".env"): Environment {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    // A folder of that name is usually a Python virtual environment.
    if (systemCode(error) === "ENOENT" || systemCode(error) === "EISDIR") return environment;
    throw new SetupError(`Cannot read ${path}: ${describeError(error)}`);
  }
  // Notepad and PowerShell write byte-order marks and UTF-16; TextDecoder drops the mark.
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  // Pasted text may contain no-break spaces and full-width spaces.
  const withPlainSpaces = text.replaceAll(/[\u00a0\u3000]/g, " ");
  return { ...parse(withPlainSpaces), ...environment };
}

function encodingOf(bytes: Buffer): string {
  if (bytes[0] === 0xfe || bytes[0] === 0) return "utf-16be";
  return bytes[0] === 0xff || bytes[1] === 0 ? "utf-16le" : "utf-8";
}
