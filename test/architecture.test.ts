import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../src/platform/package.ts";

const read = (path) => readFileSync(packagePath(path), "utf8");
const folderOf = (path) => path.split("/")[0];

/** The table in the manual is the rule: each folder, and the cell that says what it may import. */
const RULES = new Map(
  [...read("docs/architecture.md").matchAll(/^\| `(\w+)` +\|[^|]+\|([^|]+)\|$/gm)].map(
    ([, folder, cell]) => [folder, cell],
  ),
);

const FILES = readdirSync(packagePath("src"), { recursive: true }).filter((path) =>
  /\.tsx?$/.test(path),
);
const IMPORTS = FILES.flatMap((from) =>
  [
    ...read(`src/${from}`).matchAll(
      /(?:from|import|import\(|module|new URL\()\s*"(\.\.?\/[^"]+\.[jt]sx?)"/g,
    ),
  ].map(([, path]) => ({ from, to: join(dirname(from), path) })),
);

test("the manual has a rule for each folder, and for no other", () => {
  expect([...RULES.keys()].sort()).toEqual(readdirSync(packagePath("src")).sort());
});

test("a folder imports only what its rule allows", () => {
  const crossing = IMPORTS.filter(({ from, to }) => folderOf(from) !== folderOf(to));
  const allowed = ({ from, to }) =>
    new RegExp(`anything|\`${folderOf(to)}\``).test(RULES.get(folderOf(from)));
  expect(crossing.length).toBeGreaterThan(100);
  expect(crossing.filter((edge) => !allowed(edge))).toEqual([]);
});
