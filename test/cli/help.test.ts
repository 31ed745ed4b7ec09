import { expect, test } from "vitest";
import { runCli } from "../support/process.ts";

/** The help of a command and of all its subcommands, by their names. */
async function helpPages(path = []) {
  const { stdout } = await runCli([...path, "--help"]);
  const list = stdout.split("\nCommands:\n")[1]?.split("\n\n")[0] ?? "";
  const pages = [[path.join(" "), stdout]];
  for (const [, name] of list.matchAll(/^ {2}(?!help)(\w+)/gm)) {
    pages.push(...(await helpPages([...path, name])));
  }
  return pages;
}

test("each command's help has an example, which uses only flags that the command has", async () => {
  const pages = await helpPages();
  expect(pages.length).toBeGreaterThan(15);
  for (const [name, page] of pages) {
    const [usage, examples = ""] = page.split("\nExamples:\n");
    expect(examples, name).toContain(`  tickscan ${name}`);
    for (const [flag] of examples.matchAll(/--[\w-]+/g)) expect(usage, name).toContain(`${flag} `);
  }
});
