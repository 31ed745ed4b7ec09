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
  const usageOf = (command) => new Map(pages).get(command)?.split("\nExamples:\n")[0];
  for (const [name, page] of pages) {
    const [, examples = ""] = page.split("\nExamples:\n");
    expect(examples, name).toContain(`  tickscan ${name}`);
    for (const line of examples.trim().split("\n")) {
      const [, command, subcommand] = line.trim().split(" ");
      const usage = usageOf(`${command} ${subcommand}`) ?? usageOf(command);
      for (const [flag] of line.matchAll(/--[\w-]+/g)) expect(usage, line).toContain(`${flag} `);
    }
  }
});
