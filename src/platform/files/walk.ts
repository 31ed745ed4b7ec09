import { readdir, realpath, stat } from "node:fs/promises";
import { join } from "node:path";

/** `special` is a pipe, socket or device. `skipped` was refused by the `skip` option. */
export type WalkEntry =
  | { readonly kind: "file" | "special" | "skipped"; readonly path: string }
  | { readonly kind: "unreadable"; readonly path: string; readonly error: unknown };

export interface WalkOptions {
  /** Gets the name of each file and folder below the start. A skipped folder is not opened. */
  readonly skip?: (name: string) => boolean;
  /** The real paths already seen. Share one set between walks to list each file only once. */
  readonly visited?: Set<string>;
  /**
   * Lists a file again when a second link leads to it. This saves one system call for each file.
   */
  readonly repeatFiles?: boolean;
}

/** Lists everything at or below `path` except folders, in order of name. It follows links. */
export async function* walk(path: string, options: WalkOptions = {}): AsyncGenerator<WalkEntry> {
  const { skip, visited = new Set<string>(), repeatFiles = false } = options;
  let names: string[] | undefined;
  let kind: "file" | "special";
  try {
    const stats = await stat(path);
    kind = stats.isFile() ? "file" : "special";
    // Links can form a loop, and a user can name both a file and its folder.
    if (stats.isDirectory() || (stats.isFile() && !repeatFiles)) {
      const realPath = await realpath(path);
      if (visited.has(realPath)) return;
      visited.add(realPath);
    }
    if (stats.isDirectory()) names = (await readdir(path)).sort();
  } catch (error) {
    yield { kind: "unreadable", path, error };
    return;
  }
  if (!names) {
    yield { kind, path };
    return;
  }
  for (const name of names) {
    if (skip?.(name)) {
      yield { kind: "skipped", path: join(path, name) };
    } else {
      yield* walk(join(path, name), { ...options, visited });
    }
  }
}
