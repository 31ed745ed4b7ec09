import { createRequire } from "node:module";
import { MAX_PAGE_SIZE } from "../../dist/graphql/connection.js";
import { buildSchema } from "../../dist/graphql/schema.js";
import "../../dist/imaging/graphql/index.js";
import "../../dist/jobs/graphql/index.js";
import "../../dist/market/graphql/index.js";
import { METRICS } from "../../dist/market/indicators/metrics.js";
import { PublicError } from "../../dist/platform/errors.js";
import { parseDocument } from "../../dist/server/operations/documents.js";
import { PreparedOperation } from "../../dist/server/operations/prepared-operation.js";
import { checkDocumentSize } from "../../dist/server/operations/shape-limits.js";
import { serverSettings } from "../../dist/server/settings.js";
import "../../dist/server/status-fields.js";
import { graphql } from "../archive/workload.ts";
import { STORED_DAYS } from "../support/market.ts";
import { post } from "./client.ts";

// The copy of graphql-js that built the schema.
const {
  getNamedType,
  getNullableType,
  getOperationAST,
  isLeafType,
  isListType,
  isRequiredArgument,
} = createRequire(import.meta.url)("graphql");

const schema = buildSchema();
const { MAX_COST, MAX_DEPTH } = serverSettings.parse({});
/** One request may read 10,000 files, which is not part of its cost. A copy reads each of 1,000 up to twice. */
const COPIES_THAT_READ_FILES = 5;

/** One request may also read only 250,000 rows of the archive, which has about 100 studies. */
const MOST_COPIES = 2000;

const typeOf = (field) => getNamedType(field.type);
const fieldsOf = (type) => Object.values(type.getFields());
const isConnection = (type) => type.name.endsWith("Connection");
const isList = (field) => isListType(getNullableType(field.type)) || isConnection(typeOf(field));

function isWithinLimits(query) {
  try {
    const document = parseDocument(query);
    checkDocumentSize(document, MAX_DEPTH);
    new PreparedOperation(schema, query, document, getOperationAST(document), MAX_COST).bind({});
    return true;
  } catch (error) {
    if (error instanceof PublicError) return false;
    throw error;
  }
}

/** The largest number up to `most` for which the request is allowed. */
export function largestAllowed(most, queryOf) {
  let [low, high] = [1, most];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (isWithinLimits(queryOf(middle))) {
      low = middle;
    } else {
      high = middle - 1;
    }
  }
  return low;
}

/** Every list field that a query can reach, each by its shortest path. Paths through a list are preferred. */
function listFields() {
  const found = [];
  const paths = new Map([[schema.getQueryType(), []]]);
  for (const [type, path] of paths) {
    const fields = fieldsOf(type).filter(({ name }) => !(isConnection(type) && name === "edges"));
    for (const field of fields.toSorted((a, b) => isList(b) - isList(a))) {
      if (isList(field) && !isConnection(type)) found.push({ type, path: [...path, field] });
      if (isLeafType(typeOf(field))) continue;
      if (!paths.has(typeOf(field))) paths.set(typeOf(field), [...path, field]);
      // A connection's items count as one step, like those of a plain list.
      const nodes = isConnection(typeOf(field)) && typeOf(field).getFields().nodes;
      if (nodes && !paths.has(typeOf(nodes))) paths.set(typeOf(nodes), [...path, field, nodes]);
    }
  }
  return found;
}

class RequestWriter {
  constructor(samples) {
    const metrics = Array.from({ length: 100 }, (_, index) => METRICS[index % METRICS.length].name);
    this.literals = {
      ...Object.fromEntries(
        Object.entries(samples).map(([name, value]) => [name, JSON.stringify(value)]),
      ),
      metrics: `[${metrics}]`,
      metric: "CLOSE",
      input: `{ rankBy: [{ metric: ROC_20, direction: DESC }], hold: 20, rebalance: MONTH,
        from: "2015-01-05", to: "2025-01-02" }`,
      key: '"PatientName"',
    };
  }

  call(field, size?) {
    const args = field.args.filter(isRequiredArgument).map(({ name, type }) => {
      if (getNamedType(type).name === "IndexCode") return `${name}: KOSPI`;
      if (!this.literals[name]) throw new Error(`No sample is known for ${field.name}(${name})`);
      return `${name}: ${this.literals[name]}`;
    });
    if (isConnection(typeOf(field))) args.push(`first: ${size}`);
    return args.length > 0 ? `${field.name}(${args.join(" ")})` : field.name;
  }

  /** All of a type's own values, and those of the small objects in it, such as an indicator's outputs. */
  everything(type) {
    if (isLeafType(type)) return "";
    const isPlain = (field) => !isList(field) && isLeafType(typeOf(field));
    const selections = fieldsOf(type).flatMap((field) => {
      const below = typeOf(field);
      if (isPlain(field)) return this.call(field);
      if (field.name === "edges") return "edges { cursor }";
      const isWanted = field.name === "nodes" || (!isList(field) && fieldsOf(below).every(isPlain));
      return isWanted ? `${this.call(field)} ${this.everything(below)}` : [];
    });
    return `{ ${selections.join(" ")} }`;
  }

  /** The top-level field has `size` items, and is asked for `copies` times. Pages below it are as large as can be. */
  query([root, ...rest], size, copies) {
    const below = rest.reduceRight(
      (inner, field) =>
        `{ ${this.call(field, field.name === "bars" ? STORED_DAYS : MAX_PAGE_SIZE)} ${inner} }`,
      this.everything(typeOf(rest.at(-1) ?? root)),
    );
    const copy = (index) => `a${index}: ${this.call(root, size)} ${below && "{ ...Below }"}`;
    const fragment = below && `fragment Below on ${typeOf(root).name} ${below}`;
    return `{ ${Array.from({ length: copies }, (_, index) => copy(index)).join(" ")} } ${fragment}`;
  }
}

/** For each list: every field of its items, for as many items as exist, repeated by aliases up to a limit. */
export function heaviestRequests(server, samples) {
  const writer = new RequestWriter(samples);
  return listFields().map(({ type, path }) => ({
    name: `\`${type.name}.${path.at(-1).name}\``,
    async prepare() {
      const [root] = path;
      const counted =
        isConnection(typeOf(root)) &&
        (await graphql(server, `{ all: ${writer.call(root, 1)} { totalCount } }`));
      const items = Math.min(MAX_PAGE_SIZE, counted ? counted.all.totalCount : 1);
      const size = largestAllowed(items, (size) => writer.query(path, size, 1));
      const readsFiles = path.some(({ name }) => name === "instances");
      const most = readsFiles ? COPIES_THAT_READ_FILES : MOST_COPIES;
      return {
        query: writer.query(
          path,
          size,
          largestAllowed(most, (copies) => writer.query(path, size, copies)),
        ),
      };
    },
    send: (params) => post(server, params),
  }));
}
