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

/** The two folders that an import crosses, where they are siblings inside a module. */
function siblingFolders({ from, to }) {
  const [source, target] = [from, to].map((path) => dirname(path).split("/"));
  const depth = source.findIndex((name, index) => name !== target[index]);
  if (depth < 1 || depth >= target.length) return [];
  return [[source, target].map((names) => names.slice(0, depth + 1).join("/"))];
}

/** The edges that lie on a cycle. */
function edgesInCycles(edges) {
  const reaches = (from, goal, seen = new Set()) => {
    if (from === goal) return true;
    if (seen.has(from)) return false;
    seen.add(from);
    return edges.some(([source, target]) => source === from && reaches(target, goal, seen));
  };
  return edges.filter(([from, to]) => reaches(to, from)).map((edge) => edge.join(" → "));
}

test("the folders inside a module do not import each other in a cycle", () => {
  const edges = [
    ...new Map(IMPORTS.flatMap(siblingFolders).map((edge) => [`${edge}`, edge])).values(),
  ];
  expect(edges).toContainEqual(["market/pipelines", "market/history"]);
  expect(edgesInCycles(edges)).toEqual([]);
  expect(edgesInCycles([...edges, ["market/calendar", "market/pipelines"]])).toContain(
    "market/history → market/calendar",
  );
});
