import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { basename } from "node:path";
import { buffer } from "node:stream/consumers";
import { SetupError, systemCode } from "../../../platform/errors.ts";
import { type WalkEntry, walk } from "../../../platform/files/walk.ts";
import { hasZipSignature } from "../../../platform/files/zip.ts";
import { printable } from "../../../platform/printable.ts";
import { damaged, FileError } from "../file-error.ts";
import type { Input } from "../types.ts";
import { isWorkbook, zipMembers } from "./zip.ts";

const SYSTEM_FILE = /(^|\/)(\.[^./]|~\$|__MACOSX(\/|$))/;
const DOCUMENT = /\.(md|rst|ya?ml|toml|ini|py|ipynb|r|js|ts|sh|log|pdf|docx|pptx|hwpx)$/i;
const TABLE = /\.(csv|tsv|xls[xmb]?|ods|parquet|zip)(\.gz)?$/i;

/** Lists the files at these paths, including those in folders and zips, in order of name. */
export async function findInputs(paths: readonly string[]): Promise<Input[]> {
  const visited = new Set<string>();
  const skip = (name: string): boolean => relevanceOf(name) === "irrelevant";
  const inputs: Input[] = [];
  for (const root of paths) {
    for await (const entry of walk(root, { visited, skip })) {
      const { path } = entry;
      const isRoot = path === root;
      try {
        inputs.push(
          ...(await inputsOfEntry(entry, isRoot ? "expected" : relevanceOf(basename(path)))),
        );
      } catch (error) {
        if (isRoot) throw rootError(path, error);
        inputs.push(unreadableInput(path, "expected", damaged("file", error)));
      }
    }
  }
  return inputs;
}

async function inputsOfEntry(entry: WalkEntry, relevance: Input["relevance"]): Promise<Input[]> {
  if (entry.kind === "unreadable") throw entry.error;
  if (entry.kind === "file") return inputsOfFile(entry.path, entry.path, relevance);
  return [
    unreadableInput(entry.path, relevance, new FileError("This is neither a file nor a folder.")),
  ];
}

function rootError(path: string, error: unknown): unknown {
  const code = systemCode(error);
  if (!code) return error;
  return new SetupError(
    code === "ENOENT" ? `${path} does not exist.` : `${path} cannot be read (${code}).`,
  );
}

/**
 * Like `findInputs`, for one upload. The client's file name is only displayed and searched for a
 * code or date. It is never used as a path.
 */
export function inputsOfUpload(temporaryPath: string, clientFileName: string): Promise<Input[]> {
  return inputsOfFile(temporaryPath, displayName(baseName(clientFileName)) || "upload", "expected");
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
  const wholeFile: Input = {
    path,
    size,
    relevance,
    open: () => createReadStream(location),
    slice: (start, end) =>
      buffer(createReadStream(location, { start, end: end - 1, highWaterMark: 2 ** 20 })),
  };
  try {
    if (!hasZipSignature(await buffer(createReadStream(location, { end: 3 })))) return [wholeFile];
    const members = await zipMembers(location);
    if (isWorkbook(members)) return [wholeFile];
    if (members.length === 0) throw new FileError("The zip is empty.");
    return members
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map(({ name, size, open }) => ({
        path: `${path}/${displayName(name)}`,
        size,
        relevance: relevanceOf(name),
        open,
      }));
  } catch (error) {
    return [unreadableInput(path, relevance, damaged("file", error))];
  }
}

/**
 * How likely a file is to hold prices. An `irrelevant` one is skipped without reading, and a
 * `possible` one is skipped if it has no table.
 */
function relevanceOf(name: string): Input["relevance"] {
  if (SYSTEM_FILE.test(name) || DOCUMENT.test(name)) return "irrelevant";
  return TABLE.test(name) ? "expected" : "possible";
}

/** Fails only when it is opened, so that one bad file does not stop the others. */
function unreadableInput(path: string, relevance: Input["relevance"], error: FileError): Input {
  return {
    path,
    size: 0,
    relevance,
    open: () => {
      throw error;
    },
  };
}

/** macOS stores Korean names decomposed (NFD), and control characters would reach a terminal. */
function displayName(name: string): string {
  return printable(name.normalize(), "");
}
