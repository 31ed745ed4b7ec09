import { setImmediate as nextTurn } from "node:timers/promises";
import fc from "fast-check";
import { buildSchema, execute, getIntrospectionQuery, isAbstractType, parse } from "graphql";
import { expect, onTestFinished, test } from "vitest";
import { batched } from "../../../src/graphql/context.ts";
import { PublicError } from "../../../src/platform/errors.ts";
import { MAX_ERRORS } from "../../../src/server/operations/execution.ts";
import { Operations } from "../../../src/server/operations/operations.ts";
import { serialize } from "../../../src/server/operations/serialize.ts";
import { startApp } from "../../support/app.ts";

const schema = buildSchema(`
  input Filter { all: [Filter!] not: Filter tags: [String!] size: Int = 3 }
  type Query { n: Int  must: Int!  one: Query  sure: Query!  some: [Query]  all: [Query!]!  grid: [[Int!]]  echo(filter: Filter, n: Int = 1): String }
  type Mutation { step(n: Int!): Query }`);

function open(limits = {}) {
  const warnings = [];
  const logged = [];
  const log = {
    error: (_, message) => logged.push(message),
    warn: (fields) => warnings.push(fields),
  };
  const operations = new Operations(
    schema,
    {},
    { MAX_DEPTH: 20, MAX_COST: 1e9, ...limits },
    { log },
  );
  onTestFinished(() => operations.close());
  const run = async (query, root, variables?) => {
    const call = await operations.prepare({ query, variables });
    return call.errors ? call : operations.execute(call, operations.context({}), root);
  };
  return { run, warnings, logged, operations };
}

const fail = () => {
  throw new PublicError("NOT_FOUND", "Gone");
};
const echo = (args) => JSON.stringify(args);
const asJson = (value) => JSON.parse(JSON.stringify(value));

/** Counts the turns of the event loop until `work` is done. */
async function turnsDuring(work) {
  let [turns, done] = [0, false];
  const result = work().finally(() => (done = true));
  for (; !done; turns++) await nextTurn();
  return { turns, result: await result };
}

function spin(ms) {
  const start = process.cpuUsage();
  const used = ({ user, system }) => (user + system) / 1000;
  for (
    const end = performance.now() + ms;
    performance.now() < end || used(process.cpuUsage(start)) < ms;
  ) {}
  return 1;
}

test("answers equal those of graphql-js, whatever is null, late or failing", async () => {
  const { run } = open();
  const outcome = (value) =>
    fc.oneof(
      { weight: 12, arbitrary: value },
      { weight: 6, arbitrary: value.map((inner) => () => nextTurn(inner)) },
      fc.constantFrom(null, fail, async () => fail()),
    );
  const number = fc.oneof({ weight: 20, arbitrary: fc.nat(9) }, fc.constant("no number"));
  const node = (depth) => {
    const below = depth === 0 ? fc.constant({ must: 0, all: [] }) : node(depth - 1);
    const items = fc.array(fc.option(below, { freq: 8 }), { maxLength: 3 });
    const list = outcome(items.map((all) => all.map(async (item) => item)));
    const grid = outcome(fc.array(fc.array(fc.option(number), { maxLength: 2 }), { maxLength: 2 }));
    const one = outcome(below);
    return fc.record({
      n: outcome(number),
      must: outcome(number),
      one,
      sure: one,
      some: list,
      all: list,
      grid,
    });
  };
  const selection = (depth) => {
    const leaf = fc.constantFrom(
      "n",
      "must",
      "grid",
      "__typename",
      "__proto__: n",
      "...F",
      "x: n @skip(if: $s)",
    );
    const branch = () =>
      fc
        .tuple(
          fc.constantFrom("one", "sure", "some", "all", "... @include(if: $s)"),
          selection(depth - 1),
        )
        .map((parts) => parts.join(" "));
    return fc
      .array(depth === 0 ? leaf : fc.oneof(leaf, branch()), { minLength: 1, maxLength: 3 })
      .map((fields) => `{ ${fields.join("\n")} }`);
  };
  const places = ({ errors = [] }) =>
    errors.map(({ path, locations }) => JSON.stringify([path, locations]));
  await fc.assert(
    fc.asyncProperty(node(2), selection(3), fc.boolean(), async (root, fields, s) => {
      const query = `query ($s: Boolean!) { ...F @skip(if: $s) ... ${fields} } fragment F on Query { n }`;
      const ours = await run(query, root, { s });
      const theirs = await execute({
        schema,
        document: parse(query),
        rootValue: root,
        variableValues: { s },
      });
      expect(JSON.stringify(ours.data)).toBe(JSON.stringify(theirs.data));
      expect("errors" in ours).toBe("errors" in theirs);
      // Of two failures below one null, either may be the one that is reported.
      if (!/must|sure|all/.test(fields)) expect(places(ours).sort()).toEqual(places(theirs).sort());
    }),
    { seed: 12, numRuns: 400 },
  );
});

test("the real schema can be planned, and is introspected as graphql-js does it", async () => {
  const app = await startApp();
  const { schema } = app.server.dependencies.operations;
  expect(Object.values(schema.getTypeMap()).filter(isAbstractType)).toEqual([]);
  const query = getIntrospectionQuery();
  expect(await app.query(query)).toEqual(asJson(await execute({ schema, document: parse(query) })));
});

test("a mutation's field starts when everything below the one before it is done", async () => {
  const events = [];
  const step = ({ n }) => {
    events.push(`start ${n}`);
    return n === 2 ? fail() : { n: () => nextTurn().then(() => events.push(`end ${n}`)) };
  };
  const query = "mutation { a: step(n: 1) { n } b: step(n: 2) { n } c: step(n: 3) { n } }";
  expect((await open().run(query, { step })).data).toEqual({ a: { n: 2 }, b: null, c: { n: 5 } });
  expect(events).toEqual(["start 1", "end 1", "start 2", "start 3", "end 3"]);
});

test("a long execution gives up the event loop, and a short one is answered meanwhile", async () => {
  const { run } = open();
  const order = [];
  const list = (length) => ({ all: Array(length).fill({ n: () => spin(0.1) }) });
  const { turns, result } = await turnsDuring(async () => {
    const long = run("{ all { n } }", list(2000)).finally(() => order.push("long"));
    await run("{ all { n } }", list(200)).finally(() => order.push("short"));
    return long;
  });
  expect(result.data.all).toEqual(Array(2000).fill({ n: 1 }));
  expect(order).toEqual(["short", "long"]);
  expect(turns).toBeGreaterThan(8);
});

test("a pause does not split a loader's batch", async () => {
  const sizes = [];
  const load = batched(async (_, keys) => sizes.push(keys.length) && keys);
  const all = Array.from({ length: 600 }, (_, key) => ({
    n: (_, context) => spin(0.1) && load(context, key),
  }));
  expect((await open().run("{ all { n } }", { all })).data.all.at(-1)).toEqual({ n: 599 });
  expect(sizes).toEqual([600]);
});

test("only so many resolvers are waited for at once, and only so many errors are listed", async () => {
  let [waiting, most] = [0, 0];
  const n = async () => {
    most = Math.max(most, ++waiting);
    await nextTurn();
    waiting--;
    fail();
  };
  const { data, errors } = await open().run("{ all { n } }", {
    all: Array(MAX_ERRORS + 7).fill({ n }),
  });
  expect(most).toBeLessThanOrEqual(4096);
  expect(data.all).toHaveLength(MAX_ERRORS + 7);
  expect(errors).toHaveLength(MAX_ERRORS + 1);
  expect(errors.at(-1).message).toContain("7 more");
});

test("large variables are coerced and refused as small ones are", async () => {
  const { run } = open();
  const query = "query ($f: Filter, $n: Int = 7) { echo(filter: $f, n: $n) }";
  const tags = Array.from({ length: 9000 }, String);
  const f = { not: { all: [{ tags }, { tags: "one" }], not: { all: { tags } } }, size: null };
  const theirs = await execute({
    schema,
    document: parse(query),
    rootValue: { echo },
    variableValues: { f },
  });
  expect(JSON.parse((await run(query, { echo }, { f })).data.echo)).toEqual(
    JSON.parse(theirs.data.echo),
  );
  for (const [wrong, message] of [
    [{ all: [{ tags: [...tags, 5] }] }, '"f.all[0].tags[9000]"; String cannot represent'],
    [{ tags, other: 1 }, 'Field "other" is not defined'],
  ]) {
    expect((await run(query, { echo }, { f: wrong })).errors).toMatchObject([
      { message: expect.stringContaining(message), extensions: { code: "BAD_USER_INPUT" } },
    ]);
  }
});

test("a large document is validated in a thread, with the errors that a small one gets", async () => {
  const app = await startApp();
  const cases = [
    "{ version }",
    "{",
    "{\n nothing }",
    "{ quote(code: 5930) { price } }",
    "{ a: version a: __typename }",
  ];
  for (const query of cases) {
    const large = `${query}${" ".repeat(10_000)}`;
    expect(app.server.dependencies.operations.prepare({ query: large })).toBeInstanceOf(Promise);
    const [small, viaThread] = [await app.query(query), await app.query(large)];
    if (query === "{") viaThread.errors[0].locations[0].column -= 10_000;
    expect(viaThread).toEqual(small);
  }
  // Short, but validation compares every two of these.
  const repeats = `{ ${'stock(code: "SIM001") { code } '.repeat(100)} }`;
  expect(app.server.dependencies.operations.prepare({ query: repeats })).toBeInstanceOf(Promise);
  expect(await app.ask(repeats)).toEqual({ code: "SIM001" });
});

test("serialising in slices gives the bytes of JSON.stringify", async () => {
  const long = fc.constantFrom(
    "가".repeat(50_000),
    "\ud800\n".repeat(70_000),
    Array(9000).fill(0.5),
  );
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(fc.jsonValue({ maxDepth: 1 }), long, fc.constantFrom(undefined, new Date(0))),
      fc.array(tie("value"), { maxLength: 4 }),
      fc.dictionary(fc.string(), tie("value"), { maxKeys: 4 }),
    ),
  }));
  let sliced = 0;
  await fc.assert(
    fc.asyncProperty(value, async (data) => {
      const json = serialize({ data });
      if (json instanceof Promise) sliced++;
      return String(await json) === JSON.stringify({ data });
    }),
    { seed: 12, numRuns: 80 },
  );
  expect(sliced).toBeGreaterThan(10);
});

test("holding the event loop logs a warning with the operation's name, and none of its arguments", async () => {
  const { run, warnings } = open();
  await run("query Frozen { n }", { n: () => spin(300) });
  await expect.poll(() => warnings.flatMap(({ operations }) => operations)).toContain("Frozen");
  await run('{ echo(filter: { tags: "Roe" }) }', { echo: () => nextTurn().then(() => spin(300)) });
  await expect
    .poll(() => warnings.flatMap(({ operations }) => operations))
    .toContain("query { echo }");
  expect(warnings.at(-1).ms).toBeGreaterThanOrEqual(200);
});

test("a stall names an operation that is refused, or the length of a document that has no name yet", async () => {
  const { operations, warnings } = open({ MAX_COST: 1 });
  const named = () => warnings.flatMap(({ operations }) => operations);
  const query = `{ n must }${" ".repeat(10_000)}`;
  const preparing = operations.prepare({ query });
  spin(300);
  expect((await preparing).errors[0].extensions.code).toBe("LIMIT_EXCEEDED");
  await expect.poll(named).toContain("document of 10010 characters");

  const variables = {
    get slow() {
      return spin(300);
    },
  };
  const refusal = await operations.prepare({ query: "query Costly { n must }", variables });
  expect(refusal.errors[0].extensions.code).toBe("LIMIT_EXCEEDED");
  await expect.poll(named).toContain("Costly");
});

test.each([
  "mutation ($v: Int = 1) {\n step(n: $v) { n } }",
  "query ($v: Boolean = true) { one {\n n @include(if: $v) } }",
  "query ($v: Boolean = true) { some { ... @skip(if: $v) { n } } }",
  "query ($v: Boolean = true) {\n n @include(if: $v) }",
])("a null variable for a non-null argument is located as by graphql-js: %j", async (query) => {
  const [rootValue, variableValues] = [{ one: {}, some: [{}] }, { v: null }];
  const ours = await open().run(query, rootValue, variableValues);
  const theirs = await execute({ schema, document: parse(query), rootValue, variableValues });
  expect(asJson(ours.errors)).toEqual([
    { ...asJson(theirs.errors[0]), extensions: { code: "BAD_USER_INPUT" } },
  ]);
});

test("the log tells a database outage or timeout from a bug", async () => {
  const { run, logged } = open();
  for (const error of [
    new Error("Connection terminated unexpectedly"),
    Object.assign(new Error("canceling statement"), { code: "57014", severity: "ERROR" }),
    new TypeError("A bug"),
  ]) {
    await run("{ n }", { n: () => Promise.reject(error) });
  }
  expect(logged).toEqual([
    "A request failed because the database cannot be reached",
    "A request failed because the database took too long",
    "A request failed unexpectedly",
  ]);
});
