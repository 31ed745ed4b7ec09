import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { packagePath } from "../../src/platform/package.ts";
import { commandBreaks, commandsOf } from "./support/commands.ts";
import { declarationsOf, exportBreaks, exportsOf } from "./support/exports.ts";
import { releases } from "./support/fixtures.ts";
import { schemaBreaks } from "./support/schema.ts";
import { settingBreaks, settingsReaderOf } from "./support/settings.ts";
import { typeBreaks } from "./support/types.ts";

// Each test also breaks what it checks, and expects to be told. The routes are in stored-data.test.ts.

const ROOT = packagePath(".");

function edited(text, ...edits) {
  return edits.reduce((result, [from, to]) => {
    expect(result).toMatch(from);
    return result.replace(from, to);
  }, text);
}

describe.each(releases())("a program written against $name keeps", (release) => {
  const surface = release.json("surface.json");

  test("its schema", () => {
    const sdl = release.read("schema.graphql");
    expect(schemaBreaks(sdl, readFileSync(packagePath("schema/schema.graphql"), "utf8"))).toEqual(
      [],
    );

    const broken = edited(
      sdl,
      [/ {2}firstDate: Date!\n/, ""],
      [/ {2}KONEX\n/, ""],
      ["adjusted: Boolean = true", "adjusted: Boolean = false"],
    );
    expect(schemaBreaks(sdl, broken)).toEqual([
      "Bar.firstDate was removed.",
      "KONEX was removed from enum type Market.",
      "Stock.bars arg adjusted has changed defaultValue from true to false.",
    ]);
  });

  test("its entry points and exported values", async () => {
    const current = await exportsOf(ROOT);
    expect(exportBreaks(surface.exports, current)).toEqual([]);
    expect(JSON.parse(readFileSync(packagePath("package.json"), "utf8")).bin).toHaveProperty(
      surface.bin,
    );

    delete current["./dicom"].generateUid;
    delete current["./schema.graphql"];
    expect(exportBreaks(surface.exports, current)).toEqual([
      "./dicom no longer exports the function generateUid",
      "./schema.graphql is gone",
    ]);
  });

  test("its types", () => {
    const released = release.json("declarations.json");
    expect(typeBreaks(released, declarationsOf(ROOT))).toEqual([]);

    const files = { ...released.files };
    const edit = (path, ...edits) =>
      (files[`dist/${path}.d.ts`] = edited(files[`dist/${path}.d.ts`], ...edits));
    edit("sdk/index", ["Gap, ", ""]);
    edit("sdk/client", [/.*heartbeatMs\?: number;\n/, ""]);
    edit("sdk/errors", [' | "TRADE_GAP"', ' | "NEW_CODE"']);
    edit("dicom/uid", ["() => string", "() => number"]);
    edit("dicom/dataset", ["has(key: Key)", "has(key: number)"]);
    edit("dicom/render/render", [
      "interface RenderOptions {",
      "interface RenderOptions { needed: 1;",
    ]);
    expect(typeBreaks(released, { ...released, files })).toEqual(
      expect.arrayContaining([
        "./client Gap",
        "./client ClientOptions",
        "ServerErrorCode lost TRADE_GAP",
        "./dicom generateUid",
        "./dicom Dataset",
        "./dicom RenderOptions",
      ]),
    );
  });

  test("its commands and flags", () => {
    const current = commandsOf(ROOT);
    expect(commandBreaks(surface.commands, current)).toEqual([]);

    delete current["tickscan key revoke"];
    delete current["tickscan run"].options["--no-retry"];
    current["tickscan import"].options["--basis"].choices = ["raw"];
    current["tickscan backup"].args.push({ required: true });
    expect(commandBreaks(surface.commands, current)).toEqual([
      "tickscan import --basis has fewer choices",
      "tickscan run --no-retry is gone",
      "tickscan key revoke is gone",
      "tickscan backup argument 2 is now required",
    ]);
  });

  test("its settings, with their ranges and defaults", async () => {
    const read = await settingsReaderOf(ROOT);
    expect(settingBreaks(surface.settings, read)).toEqual([]);

    const readBroken = (environment) => {
      if (environment.KIS_ENV === "paper") throw new Error("refused");
      const { LOG_FILE: _, ...values } = read({ ...environment, PORT: environment.PORT || "4001" });
      return values;
    };
    expect(settingBreaks(surface.settings, readBroken)).toEqual([
      "PORT= has another meaning",
      "KIS_ENV=paper is refused",
      "LOG_FILE is no longer read",
    ]);
  });
});
