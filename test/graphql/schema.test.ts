import { readFileSync } from "node:fs";
import { buildSchema, isEnumType, isIntrospectionType, isSpecifiedScalarType } from "graphql";
import { expect, test } from "vitest";
import { loadSchema } from "../../src/cli/load-schema.ts";
import { packagePath } from "../../src/platform/package.ts";
import { runCli } from "../support/process.ts";

test("the committed SDL is what `tickscan schema` prints", async () => {
  expect((await runCli(["schema"])).stdout).toBe(
    readFileSync(packagePath("schema/schema.graphql"), "utf8"),
  );
});

test("every type, field, argument and enum value is described", async () => {
  const types = Object.values((await loadSchema(["market", "imaging"])).getTypeMap());
  const undescribed = types
    .filter((type) => !isIntrospectionType(type) && !isSpecifiedScalarType(type))
    .flatMap((type) => {
      const members = isEnumType(type) ? type.getValues() : Object.values(type.getFields?.() ?? {});
      return [type, ...members, ...members.flatMap(({ args = [] }) => args)]
        .filter(({ description }) => !description || description.startsWith("undefined"))
        .map(({ name }) => `${type.name}: ${name}`);
    });
  expect(undescribed).toEqual([]);
});

test("a subject that is switched off has no types", async () => {
  const { stdout } = await runCli(["schema"], { env: { MODULES: "imaging" } });
  expect(buildSchema(stdout).getQueryType().getFields()).toHaveProperty("version");
  expect(stdout).not.toContain("Quote");
});
