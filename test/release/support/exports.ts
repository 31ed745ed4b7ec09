import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

function entryPointsOf(root) {
  const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  return Object.entries(exports).map(([entry, target]) => [entry, target.default ?? target]);
}

/** For each entry point of a built checkout, the kind of each value that it exports. */
export async function exportsOf(root) {
  const entries = entryPointsOf(root).filter(([, file]) => existsSync(join(root, file)));
  const kindsIn = async (file) => {
    const values = file.endsWith(".js") ? await import(join(root, file)) : {};
    return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, typeof value]));
  };
  return Object.fromEntries(
    await Promise.all(entries.map(async ([entry, file]) => [entry, await kindsIn(file)])),
  );
}

export function exportBreaks(released, current) {
  return Object.entries(released).flatMap(([entry, kinds]) => {
    if (!current[entry]) return `${entry} is gone`;
    const lost = Object.entries(kinds).filter(([name, kind]) => current[entry][name] !== kind);
    return lost.map(([name, kind]) => `${entry} no longer exports the ${kind} ${name}`);
  });
}

/** The declaration file of each entry point, and the text of every file that those lead to. */
export function declarationsOf(root) {
  const declarationOf = (path) => join(path.replace(/\.[jt]s$/, ".d.ts"));
  const modules = entryPointsOf(root).filter(([, file]) => file.endsWith(".js"));
  const entries = Object.fromEntries(modules.map(([entry, file]) => [entry, declarationOf(file)]));
  const files = {};
  const add = (path) => {
    if (path in files) return;
    files[path] = readFileSync(join(root, path), "utf8").replaceAll(/^ *\/\*\*.*?\*\/\n/gms, "");
    for (const [, relative] of files[path].matchAll(/(?:from |import ?\(?)["'](\.[^"']+)/g)) {
      add(declarationOf(join(dirname(path), relative)));
    }
  };
  for (const path of Object.values(entries)) add(path);
  return { entries, files };
}
