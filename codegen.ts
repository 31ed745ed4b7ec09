import type { CodegenConfig } from "@graphql-codegen/cli";

export default {
  schema: "schema/schema.graphql",
  documents: "schema/operations/*.graphql",
  generates: {
    "src/sdk/generated/operations.ts": {
      plugins: ["typescript-operations", "typed-document-node"],
      config: {
        // Text needs no GraphQL parser or printer at run time.
        documentMode: "string",
        useTypeImports: true,
        strictScalars: true,
        scalars: {
          // biome-ignore lint/suspicious/noTemplateCurlyInString: it is the text of a template literal type
          BigInt: { input: "bigint | `${bigint}`", output: "`${bigint}`" },
          Date: "string",
          DateTime: "string",
          JSON: "unknown",
          StockCode: "string",
          Upload: "Blob",
        },
      },
    },
  },
} satisfies CodegenConfig;
