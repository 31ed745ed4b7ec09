const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join(" ");
const codeList = (count) => JSON.stringify(Array(count).fill("SIM001"));

/** A document past each stated limit, with what its refusal must say. */
export const HOSTILE_DOCUMENTS = [
  [
    "nested more than 20",
    `{ stock(code: "SIM001") { ${"quote { stock { ".repeat(10)} code ${"} }".repeat(10)} } }`,
  ],
  ["nested", `{ ${"a {".repeat(9000)} b ${"}".repeat(9001)}`],
  [
    "10000 fields",
    `{ ...F0 } ${repeat(40, (n) => `fragment F${n} on Query { ...F${n + 1} ...F${n + 1} }`)}`,
  ],
  ["300 fragments", `{ ...F0 } ${repeat(2000, (n) => `fragment F${n} on Query { version }`)}`],
  ["repeats the field", `{ ${repeat(5000, () => "version")} }`],
  ["30000 tokens", `{ ${repeat(20_000, (n) => `a${n}: version`)} }`],
  ["1000 StockCode", `{ quotes(codes: ${codeList(1001)}) { price } }`],
  [
    "1000 StockCode",
    `{ a: quotes(codes: ${codeList(600)}) { price } b: quotes(codes: ${codeList(600)}) { price } }`,
  ],
  ["could cost", "{ stocks(first: 5000) { nodes { bars(first: 5000) { nodes { close } } } } }"],
];

/** The same and the other limits of a request, as bodies. */
export const HOSTILE_BODIES = [
  ...HOSTILE_DOCUMENTS.map(([message, query]) => [message, JSON.stringify({ query })]),
  ["bytes at most", " ".repeat(50 * 2 ** 20)],
  [
    "variables are nested",
    `{"query":"{ version }","variables":{"a":${"[".repeat(400_000)}${"]".repeat(400_000)}}}`,
  ],
  [
    "500 parts",
    JSON.stringify({
      query: "query ($f: ScreenFilter) { screen(filter: $f) { totalCount } }",
      variables: { f: { all: Array(50_000).fill({}) } },
    }),
  ],
  ["from 0 to 10000", JSON.stringify({ query: "{ stocks(first: 2000000000) { totalCount } }" })],
];
