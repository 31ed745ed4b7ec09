import { existsSync, readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { buildSchema } from "graphql";
import { describe, expect, test } from "vitest";
import { parseAst } from "vitest/node";
import { bestLanguage } from "../../src/console/i18n/language.ts";
import { ko as messages } from "../../src/console/messages/ko.ts";
import { ko as screener } from "../../src/console/screener/ko.ts";
import { WARNING_CODES } from "../../src/graphql/context.ts";

const CONSOLE = fileURLToPath(new URL("../../src/console/", import.meta.url));
const CATALOG = /(^|\/)(en|ko|\w+-sentences)\.ts$/;
const sources = readdirSync(CONSOLE, { recursive: true })
  .filter((path) => /\.tsx?$/.test(path) && !CATALOG.test(path) && path !== "build.ts")
  .map((path) => ({ path, text: readFileSync(CONSOLE + path, "utf8") }));

/** Every node of a file's syntax tree, with its ancestors, nearest first. */
function* nodesOf(node, ancestors = []) {
  if (node.type) yield [node, ancestors];
  const above = node.type ? [node, ...ancestors] : ancestors;
  for (const child of Object.values(node)) {
    if (child && typeof child === "object") yield* nodesOf(child, above);
  }
}
const parse = ({ path, text }) => [...nodesOf(parseAst(text, { lang: path.split(".").at(-1) }))];

const folders = readdirSync(CONSOLE).filter((name) => existsSync(`${CONSOLE}${name}/en.ts`));

describe.each(folders)("the texts of %s", async (folder) => {
  const { en } = await import(`${CONSOLE}${folder}/en.ts`);
  const { ko } = await import(`${CONSOLE}${folder}/ko.ts`);
  const keys = Object.keys(en).filter((key) => !key.endsWith("_one"));
  const slotsOf = (text = "") => [...new Set(text.match(/\{\{.*?\}\}|<\/?\w+>/g))].sort();

  test("are all in Korean too, with the same placeholders and tags", () => {
    expect(
      Object.keys(ko)
        .filter((key) => !key.startsWith("server."))
        .sort(),
    ).toEqual(keys.toSorted());
    for (const [key, text] of Object.entries(en)) {
      const korean = ko[key.replace(/_one$/, "")];
      expect(slotsOf(korean), key).toEqual(slotsOf(text));
      expect(hasWords(korean.replace(/\{\{.*?\}\}/g, "")) && !/[가-힣]/.test(korean), key).toBe(
        false,
      );
    }
  });

  test("are all used", () => {
    const users = sources.filter(
      ({ path, text }) => text.includes(`${folder}/texts.ts`) || path.startsWith(`${folder}/`),
    );
    const code = users.map(({ text }) => text).join("\n");
    // A key such as `status.FAILED` is used through a template: t(`status.${status}`).
    const isUsed = (key) =>
      code.includes(`"${key}"`) || code.includes(`\`${key.split(".")[0]}.\${`);
    expect(keys.filter((key) => !isUsed(key))).toEqual([]);
  });
});

/** Names that are the same in every language. */
const NAMES = /Tickscan|GraphiQL|Redis|TradingView.*|https:\S+/g;
const hasWords = (text) => /[a-z]{2}/.test(text.replace(NAMES, ""));
const SHOWN_PROPERTY =
  /^(aria-label|aria-valuetext|\w*[lL]abel|title|placeholder|description|tooltip|empty|alt)$/;
const PASSES_VALUE =
  /^(JSXExpressionContainer|ConditionalExpression|LogicalExpression|TemplateLiteral)$/;

/** The English that a file would show as it is: between tags, in a label, or as a whole phrase. */
function untranslated(source) {
  return parse(source).flatMap(([node, ancestors]) => {
    const text = node.type === "TemplateElement" ? node.value.cooked : node.value;
    if (typeof text !== "string" || !hasWords(text)) return [];
    const holder = ancestors.find(({ type }) => !PASSES_VALUE.test(type));
    const property = holder.name?.name ?? holder.key?.name ?? "";
    const isCode = holder.openingElement?.name.name === "Code";
    const isShown = /^JSX(Element|Fragment)$/.test(holder.type) || SHOWN_PROPERTY.test(property);
    const isPhrase = /^[A-Z][a-z]+ [a-z]/.test(text) && holder.type !== "BinaryExpression";
    return (isShown && !isCode) || isPhrase ? [`${source.path}: ${text.trim()}`] : [];
  });
}

test("no English is written into a page", () => {
  expect(sources.flatMap(untranslated)).toEqual([]);
  const text = 'const a = <p title="Tip" id="kept">Hello {b ? "yes" : t("key")}{f("No rows")}</p>';
  expect(untranslated({ path: "a.tsx", text })).toHaveLength(4);
});

test("each of the server's codes, metrics and presets has its Korean", () => {
  const read = (path) => readFileSync(`${CONSOLE}../../${path}`, "utf8");
  const schema = buildSchema(read("schema/schema.graphql"));
  const valuesOf = (type) =>
    schema
      .getType(type)
      .getValues()
      .map(({ name }) => name);
  const errorCodes = read("src/sdk/errors.ts").match(/(?<=\| ")[A-Z_]+/g);
  const codes = [...WARNING_CODES, ...errorCodes, ...valuesOf("UserErrorCode")];
  const names = [...valuesOf("Metric"), ...valuesOf("ScreenPreset")];
  expect([
    ...codes.filter((code) => !messages[`server.${code}`]),
    ...names.filter(
      (name) => !screener[`server.label.${name}`] || !screener[`server.description.${name}`],
    ),
  ]).toEqual([]);
});

test("the browser's first language that the console has is chosen", () => {
  const preferences = [["ko-KR", "en"], ["en-GB", "ko"], ["ja", "KO"], ["kok"], []];
  expect(preferences.map(bestLanguage)).toEqual(["ko", "en", "ko", "en", "en"]);
});
