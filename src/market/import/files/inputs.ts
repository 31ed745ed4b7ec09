import { createReadStream } from "node:fs";
import { readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { SetupError, systemCode } from "../../../platform/errors.ts";
import { damaged, FileError } from "../file-error.ts";
import type { Input } from "../types.ts";
import { isWorkbook, isZip, zipMembers } from "./zip.ts";

const SYSTEM_FILE = /(^|\/)(\.[^./]|~\$|__MACOSX(\/|$))/;
const DOCUMENT = /\.(md|rst|ya?ml|toml|ini|py|ipynb|r|js|ts|sh|log|pdf|docx|pptx|hwpx)$/i;
const TABLE = /\.(csv|tsv|xls[xmb]?|ods|parquet|zip)(\.gz)?$/i;

/** The files at these paths, with folders and zips opened out in order of name. */
export async function findInputs(paths: readonly string[]): Promise<Input[]> {
  const visited = new Set<string>();
  const inputs: Input[] = [];

  async function visit(path: string, relevance: Input["relevance"]): Promise<void> {
    const stats = await stat(path);
    // Links can lead in circles, and a file can be named beside its folder.
    const realPath = await realpath(path);
    if (relevance !== "stray" && visited.has(realPath)) return;
    if (relevance === "stray" || !(stats.isFile() || stats.isDirectory())) {
      inputs.push(
        unreadable(path, relevance, new FileError("This is neither a file nor a folder.")),
      );
      return;
    }
    visited.add(realPath);
    if (stats.isFile()) {
      inputs.push(...(await inputsOfFile(path, path, relevance)));
      return;
    }
    for (const name of (await readdir(path)).sort()) {
      const child = join(path, name);
      await visit(child, relevanceOf(name)).catch((error: unknown) => {
        inputs.push(
          unreadable(child, SYSTEM_FILE.test(name) ? "stray" : "expected", damaged("file", error)),
        );
      });
    }
  }

  for (const path of paths) {
    await visit(path, "expected").catch((error: unknown) => {
      const code = systemCode(error);
      if (!code) throw error;
      throw new SetupError(
        code === "ENOENT" ? `${path} does not exist.` : `${path} cannot be read (${code}).`,
      );
    });
  }
  return inputs;
}

/** The same for one upload. The client's name for it is only ever shown and searched for hints. */
export function inputsOfUpload(temporaryPath: string, clientFileName: string): Promise<Input[]> {
  return inputsOfFile(temporaryPath, printable(baseName(clientFileName)) || "upload", "expected");
}

export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1);
}

async function inputsOfFile(
  location: string,
  path: string,
  relevance: Input["relevance"],
): Promise<Input[]> {
  const { size } = await stat(location);
  const whole: Input = {
    path,
    size,
    relevance,
    open: () => createReadStream(location),
    slice: (start, end) =>
      buffer(createReadStream(location, { start, end: end - 1, highWaterMark: 2 ** 20 })),
  };
  try {
    if (!isZip(await buffer(createReadStream(location, { end: 3 })))) return [whole];
    const members = await zipMembers(location);
    if (isWorkbook(members)) return [whole];
    if (members.length === 0) throw new FileError("The zip is empty.");
    return members
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map(({ name, size, open }) => ({
        path: `${path}/${printable(name)}`,
        size,
        relevance: relevanceOf(name),
        open,
      }));
  } catch (error) {
    return [unreadable(path, relevance, damaged("file", error))];
  }
}

function relevanceOf(name: string): Input["relevance"] {
  if (SYSTEM_FILE.test(name) || DOCUMENT.test(name)) return "stray";
  return TABLE.test(name) ? "expected" : "possible";
}

/** Fails when its turn comes, so that one bad file does not stop the others. */
function unreadable(path: string, relevance: Input["relevance"], error: FileError): Input {
  return {
    path,
    size: 0,
    relevance,
    open: () => {
      throw error;
    },
  };
}

/** macOS stores Korean names letter by letter, and control characters would reach a terminal. */
function printable(name: string): string {
  return name.normalize().replace(/\p{Cc}/gu, "");
}
