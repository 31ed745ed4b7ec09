import { builder } from "../../graphql/builder.ts";
import type { MarketIndex } from "../indices/indices.ts";

export const IndexCodeEnum = builder.enumType("IndexCode", {
  description: "A price index of the Korea Exchange. Dividends are not in it.",
  values: {
    KOSPI: { description: "All common shares on the main board." },
    KOSDAQ: { description: "All common shares on the KOSDAQ market." },
    KOSPI200: { description: "200 large companies on the main board." },
  },
});

// Declared separately from its fields, which are in two files.
export const IndexType = builder.objectRef<MarketIndex>("Index");
