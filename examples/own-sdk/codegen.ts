import type { CodegenConfig } from "@graphql-codegen/cli";

const {
  TICKSCAN_URL = "http://127.0.0.1:4000/graphql",
  TICKSCAN_KEY,
  TICKSCAN_SCHEMA,
} = process.env;
const headers = TICKSCAN_KEY ? { authorization: `Bearer ${TICKSCAN_KEY}` } : undefined;

export default {
  // The file that `tickscan schema` printed, or else the running server.
  schema: TICKSCAN_SCHEMA ?? { [TICKSCAN_URL]: { headers } },
  documents: "operations.graphql",
  generates: {
    "generated/operations.ts": {
      plugins: ["typescript-operations", "typed-document-node"],
      config: {
        documentMode: "string",
        scalars: {
          BigInt: "string",
          Date: "string",
          DateTime: "string",
          StockCode: "string",
          Upload: "Blob",
        },
      },
    },
  },
} satisfies CodegenConfig;
