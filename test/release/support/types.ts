import { spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { packagePath } from "../../../src/platform/package.ts";
import { temporaryFolder } from "../../support/process.ts";

/** Types that programs write values of. They only read values of the others. */
const INPUT_TYPE = /(Options|Input|Variables|Filter|Order|^Condition|^Key|^PrivateAttribute)$/;
const STRING_UNION = /\btype (\w+) =((?:\s*\|?\s*["'][^"'\n]*["'])+);/g;

const HELPERS = `
  type Assert<Holds extends true> = Holds;
  type Fits<From, To> = [From] extends [To] ? true : false;
  type Members<Type> = [Type] extends [object] ? keyof Type : never;
  // TypeScript lets a method's parameters narrow, so they are compared apart.
  type Takes<Old, New> = Old extends (...args: infer Args) => unknown
    ? New extends (...args: infer NewArgs) => unknown ? Fits<Args, NewArgs> : false
    : Old extends new (...args: infer Args) => unknown
      ? New extends new (...args: infer NewArgs) => unknown ? Fits<Args, NewArgs> : false
      : true;
  type MethodsTake<Old, New> = { [Name in keyof Old & keyof New]-?: Takes<NonNullable<Old[Name]>, NonNullable<New[Name]>> }[keyof Old & keyof New];
  type Readable<Old, New> = Fits<[New, Members<Old>, Takes<Old, New> | MethodsTake<Old, New>], [Old, Members<New>, true]>;
  type Writable<Old, New> = Fits<[Old, Members<Old>], [New, Members<New>]>;`.split("\n");

/** Has the compiler compare two sets of declarations, and returns the exports that old programs cannot use. */
export function typeBreaks(released, current) {
  const { files, lostMembers } = withGrownUnions(released.files, current.files);
  const checks = Object.entries(released.entries).flatMap(([entry, path], index) => {
    const [old, now] = [`Old${index}`, `New${index}`];
    return [
      [entry, `import type * as ${old} from "./old/${path}";`],
      [entry, `import type * as ${now} from "./new/${current.entries[entry]}";`],
      ...exportedBy(released.files, path).flatMap(({ name, isValue, isType, parameters }) => {
        const label = `${entry} ${name}`;
        const args = parameters > 0 ? `<${Array(parameters).fill("{ after: string }")}>` : "";
        const rule = INPUT_TYPE.test(name) ? "Writable" : "Readable";
        const value = `type Value${index}${name} = Assert<Readable<typeof ${old}.${name}, typeof ${now}.${name}>>;`;
        const type = `type Type${index}${name} = Assert<${rule}<${old}.${name}${args}, ${now}.${name}${args}>>;`;
        return [...(isValue ? [[label, value]] : []), ...(isType ? [[label, type]] : [])];
      }),
    ];
  });
  const errors = compile({
    ...inFolder("old", files),
    ...inFolder("new", current.files),
    "check.ts": [...checks.map(([, line]) => line), ...HELPERS].join("\n"),
  });
  const labelOf = (error) => checks[/^check\.ts\((\d+)/.exec(error)?.[1] - 1]?.[0] ?? error;
  return [...new Set([...lostMembers, ...errors.map(labelOf)])];
}

/** A union of strings, like an enum of the schema, may gain members. The release's are given the new ones. */
function withGrownUnions(released, current) {
  const lostMembers = [];
  const membersOf = (union) => union.match(/(?<=["'])[^"'|\s][^"']*(?=["'])/g) ?? [];
  const unions = Object.values(current).flatMap((text) => [...text.matchAll(STRING_UNION)]);
  const grow = (declaration, name, union) => {
    const [grown, , newUnion] = unions.find(([, other]) => other === name) ?? [
      declaration,
      name,
      union,
    ];
    const lost = membersOf(union).filter((member) => !membersOf(newUnion).includes(member));
    lostMembers.push(...lost.map((member) => `${name} lost ${member}`));
    return grown;
  };
  const files = Object.entries(released).map(([path, text]) => [
    path,
    text.replaceAll(STRING_UNION, grow),
  ]);
  return { files: Object.fromEntries(files), lostMembers };
}

function exportedBy(files, path) {
  const declarationOf = (relative) => join(dirname(path), relative.replace(/\.[jt]s$/, ".d.ts"));
  const declared = files[path].matchAll(
    /^export (?:declare )?(?:abstract )?(\w+) (\w+)(<.*?>(?= [={e]))?/gm,
  );
  const reexported = files[path].matchAll(/^export (?:type )?(\*|\{.*\}) from "(.+)"/gm);
  return [
    ...[...declared].map(([, kind, name, parameters]) => ({
      name,
      isValue: kind !== "type" && kind !== "interface",
      isType: kind !== "const" && kind !== "function",
      parameters: parameters?.replaceAll(/(?<!^)<[^<>]*>/g, "").split(",").length ?? 0,
    })),
    ...[...reexported].flatMap(([, names, from]) =>
      exportedBy(files, declarationOf(from)).filter(
        ({ name }) => names === "*" || names.match(/\w+/g).includes(name),
      ),
    ),
  ];
}

/** Private members are left out, since they make two copies of one class incompatible. */
function inFolder(folder, files) {
  return Object.fromEntries(
    Object.entries(files).map(([path, text]) => [
      join(folder, path),
      text.replaceAll(/^ +(#private;|private (?!constructor).*)\n/gm, ""),
    ]),
  );
}

/** Returns the first line of each error. */
function compile(files) {
  const folder = temporaryFolder();
  const compilerOptions = {
    target: "es2023",
    module: "nodenext",
    types: ["node"],
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    allowImportingTsExtensions: true,
  };
  const all = {
    ...files,
    "package.json": '{ "type": "module" }',
    "tsconfig.json": JSON.stringify({ compilerOptions, files: ["check.ts"] }),
  };
  for (const [path, text] of Object.entries(all)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  symlinkSync(packagePath("node_modules"), join(folder, "node_modules"));
  const { status, stdout, stderr } = spawnSync(
    packagePath("node_modules/.bin/tsc"),
    ["--pretty", "false"],
    {
      cwd: folder,
      encoding: "utf8",
    },
  );
  const errors = stdout.split("\n").filter((line) => /^\S/.test(line));
  if (status !== 0 && errors.length === 0) throw new Error(`The compiler failed: ${stderr}`);
  return errors;
}
