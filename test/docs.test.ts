import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "dotenv";
import { expect, test } from "vitest";
import { readAllSettings } from "../src/cli/services.ts";
import { packagePath } from "../src/platform/package.ts";
import { startApp } from "./support/app.ts";

const read = (path) => readFileSync(packagePath(path), "utf8");
const filesIn = (folder, ending) =>
  readdirSync(packagePath(folder), { recursive: true })
    .filter((path) => path.endsWith(ending))
    .map((path) => join(folder, path));
const PAGES = ["README.md", ...filesIn("docs", ".md")];
const examplesOn = (page) =>
  [...read(page).matchAll(/^```graphql\n(.*?)^```/gms)].map(([, text]) => text);

test.each(PAGES.filter((page) => examplesOn(page).length > 0))(
  "the GraphQL examples of %s run on a fresh server",
  async (page) => {
    const app = await startApp();
    const { bars } = await app.ask(
      '{ stock(code: "SIM001") { bars(last: 10) { nodes { date } } } }',
    );
    for (const example of examplesOn(page)) {
      if (example.startsWith("subscription")) {
        const stream = app.connect().subscribe(example);
        await stream.count(1);
        expect(stream.errors, example).toEqual([]);
        continue;
      }
      const { data, errors, extensions } = await app.query(example, { day: bars.nodes[0].date });
      // Every backtest of the simulated market has these two warnings.
      const warnings = (extensions?.warnings ?? []).filter(
        ({ code }) => code !== "SIMULATED" && code !== "NO_DIVIDENDS",
      );
      expect({ errors, warnings }, example).toEqual({ warnings: [] });
      for (const value of Object.values(data)) {
        expect(value, example).not.toBeNull();
        expect(value.userErrors ?? [], example).toEqual([]);
      }
    }
  },
);

test.each(PAGES)("the links of %s lead to files and headings that exist", (page) => {
  const anchorsOf = (path) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replaceAll(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(
    ([, file, anchor]) => {
      const path = file ? join(dirname(page), file) : page;
      return !existsSync(packagePath(path)) || (anchor && !anchorsOf(path).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the manual names every setting and every error code", () => {
  const namesIn = (path, pattern) => [...read(path).matchAll(pattern)].map(([, name]) => name);
  const missingFrom = (page, names) => names.filter((name) => !read(page).includes(`\`${name}\``));
  const settings = filesIn("src", "/settings.ts").flatMap((path) =>
    namesIn(path, /^ {2}([A-Z_]+): /gm),
  );
  const codes = namesIn("src/platform/errors.ts", /^ {2}\| "(\w+)"/gm);
  expect([settings, codes]).toEqual([
    expect.arrayContaining(["PORT"]),
    expect.arrayContaining(["FORBIDDEN"]),
  ]);
  expect([
    ...missingFrom("docs/configuration.md", settings),
    ...missingFrom("docs/api.md", codes),
  ]).toEqual([]);
});

test(".env.example, copied as it is, changes nothing", () => {
  expect(readAllSettings(parse(read(".env.example")))).toEqual(readAllSettings({}));
});
