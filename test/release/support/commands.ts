import { execFileSync } from "node:child_process";
import { join } from "node:path";

/** Makes the program print its definition in place of running. */
const preload = (main) => `
  import { createRequire } from "node:module";
  const { Command } = createRequire(${JSON.stringify(main)})("commander");
  const entriesOf = (command, parent) => [command.name(), ...command.aliases()].flatMap((name) => {
    const path = [...parent, name];
    const options = command.options.flatMap((option) => [option.long, option.short].filter(Boolean).map((flag) => [
      flag,
      {
        value: option.required ? "required" : option.optional ? "optional" : "none",
        variadic: option.variadic,
        required: option.mandatory,
        choices: option.argChoices,
        default: option.defaultValue,
      },
    ]));
    const args = command.registeredArguments.map(({ required, variadic, argChoices, defaultValue }) => (
      { required, variadic, choices: argChoices, default: defaultValue }
    ));
    return [
      [path.join(" "), { args, options: Object.fromEntries(options) }],
      ...command.commands.flatMap((child) => entriesOf(child, path)),
    ];
  });
  Command.prototype.parseAsync = async function () {
    console.log(JSON.stringify(Object.fromEntries(entriesOf(this, []))));
  };`;

/** Each command of a built checkout, with its arguments and flags. */
export function commandsOf(root) {
  const main = join(root, "dist/cli/main.js");
  const script = `data:text/javascript,${encodeURIComponent(preload(main))}`;
  return JSON.parse(execFileSync(process.execPath, ["--import", script, main], { env: {} }));
}

/** What would stop a command line that worked with `released` from working with `current`. */
export function commandBreaks(released, current) {
  return Object.entries(released).flatMap(([name, old]) => {
    const now = current[name];
    if (!now) return `${name} is gone`;
    const byName = ({ args, options }) => ({
      ...Object.fromEntries(args.map((arg, index) => [`argument ${index + 1}`, arg])),
      ...options,
    });
    const [before, after] = [byName(old), byName(now)];
    return Object.keys({ ...before, ...after }).flatMap((key) => {
      const change = breakingChange(before[key], after[key]);
      return change ? `${name} ${key} ${change}` : [];
    });
  });
}

function breakingChange(old, now) {
  if (!now) return "is gone";
  if (now.required && !old?.required) return "is now required";
  if (!old) return undefined;
  if (now.value !== old.value || (old.variadic && !now.variadic)) return "takes other values";
  if (now.choices && !old.choices?.every((choice) => now.choices.includes(choice))) {
    return "has fewer choices";
  }
  return now.default === old.default ? undefined : "has another default";
}
