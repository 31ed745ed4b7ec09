import fc from "fast-check";
import { createSourceEventStream, execute, parse } from "graphql";
import { expect, test, vi } from "vitest";
import { withImpliedScopes } from "../../src/graphql/access.ts";
import { startKisApp } from "../support/app.ts";
import { subscribeWithSse } from "../support/clients.ts";
import { setSeoulClock } from "../support/clock.ts";
import { bookFrame, tradeFrame } from "../support/kis/payloads.ts";
import { testCodes } from "../support/kis/stand-in.ts";

const CODES = testCodes(4);

async function start() {
  setSeoulClock("2026-03-10 10:00");
  const { kis, app } = await startKisApp(
    { POLL_OPEN_SECONDS: "3600", POLL_CLOSED_SECONDS: "3600" },
    { stocks: [{ code: CODES[0], name: '따옴"표\\<b>' }, ...CODES.slice(1)] },
  );
  let volume = 1000;
  const trade = (...codes) =>
    kis.socket.send(
      tradeFrame(codes.map((code) => ({ code, price: 9000 + (++volume % 999), volume }))),
    );
  const ready = async (subscribers, registrations) => {
    await expect.poll(() => app.fanout.subscriberCount).toBe(subscribers);
    await expect.poll(() => kis.socket.registered.size).toBe(registrations);
  };
  return { kis, app, trade, ready, operations: app.server.dependencies.operations };
}

/** The reference: graphql-js runs the subscriber's own document for each event, with a new context. */
async function subscribeOrdinarily(operations, { query, variables, scope }) {
  const access = { key: null, scopes: withImpliedScopes([scope]) };
  const args = () => ({
    schema: operations.schema,
    document: parse(query),
    operationName: "Wanted",
    variableValues: variables,
    contextValue: operations.context(access),
  });
  const stream = await createSourceEventStream(args());
  const results = [];
  const reading = (async () => {
    for await (const rootValue of stream) {
      const { errors, data } = await execute({ ...args(), rootValue });
      results.push(JSON.stringify({ errors: errors?.map(operations.toClientError), data }));
    }
  })();
  return { results, stop: () => stream.return().then(() => reading) };
}

const field = (...names) =>
  fc
    .tuple(fc.constantFrom(...names), fc.boolean())
    .map(([name, aliased]) => (aliased ? `a_${name}: ${name}` : name));
const selectionOf = (type, ...choices) =>
  fc
    .tuple(
      fc.array(fc.oneof(...choices), { minLength: 1, maxLength: 3 }),
      fc.constantFrom("", `... on ${type}`, "... @include(if: $flag)", "... @skip(if: $flag)"),
    )
    .map(([fields, wrapper]) =>
      wrapper ? `${wrapper} { ${fields.join(" ")} }` : fields.join(" "),
    );
const stock = selectionOf(
  "Stock",
  field("code", "name", "market", "listedOn"),
  fc.constant("minuteBars(date: $day) { close }"),
  fc.constant("bars(last: -1) { totalCount }"),
).map((selection) => `stock { __typename ${selection} }`);
const TYPES = { trades: "Trade", quotes: "Quote", orderBook: "OrderBook" };
const SELECTIONS = {
  trades: selectionOf(
    "Trade",
    field("price", "size", "volume", "side", "timestamp", "__typename"),
    stock,
  ),
  quotes: selectionOf("Quote", field("price", "volume", "changePercent", "via", "stale"), stock),
  orderBook: selectionOf(
    "OrderBook",
    field("spread", "via"),
    fc.constant("asks { price total }"),
    stock,
  ),
};
const style = fc.record({
  codes: fc.shuffledSubarray(CODES, { minLength: 1 }),
  inline: fc.boolean(),
  space: fc.constantFrom(" ", "\n", "\n\n  # 주석\n  "),
  flag: fc.boolean(),
  scope: fc.constantFrom("market:read", "market:admin"),
});

function requestOf(root, selection, { codes, inline, space, flag, scope }) {
  const [name, type, value] =
    root === "orderBook" ? ["code", "StockCode!", codes[0]] : ["codes", "[StockCode!]!", codes];
  const definitions = [
    !inline && `$list: ${type}`,
    selection.includes("$flag") && "$flag: Boolean!",
    selection.includes("$day") && '$day: Date = "2026-03-09"',
  ].filter(Boolean);
  const query = `subscription Other { trades(codes: ${JSON.stringify(codes)}) { code } }
    subscription Wanted${definitions.length > 0 ? `(${definitions})` : ""} {${space}t: ${root}(${name}: ${inline ? JSON.stringify(value) : "$list"}) {${space}code ...F } } fragment F on ${TYPES[root]} { ${selection} }`;
  return { query, variables: { list: value, flag }, scope };
}

test("results equal ordinary execution, in order, whatever the lists, documents and scopes", async () => {
  const { kis, app, trade, ready, operations } = await start();
  vi.spyOn(app.market.source, "minuteBars").mockImplementation(async (code) => [
    { close: Number(code) },
  ]);
  const requests = Object.entries(SELECTIONS).flatMap(([root, selections]) =>
    fc
      .sample(fc.tuple(selections, fc.array(style, { minLength: 4, maxLength: 4 })), {
        seed: 1,
        numRuns: 8,
      })
      .flatMap(([selection, styles]) => styles.map((each) => requestOf(root, selection, each))),
  );
  const keys = {
    "market:read": await app.createKey("market:read"),
    "market:admin": await app.createKey("market:admin"),
  };
  const clients = Object.fromEntries(
    Object.entries(keys).map(([scope, { secret }]) => [scope, app.connect(secret)]),
  );
  // With a value known for every stock, all subscribers start alike.
  const { quotes, books } = app.market.live;
  for (const watcher of [quotes, books]) watcher.watch(CODES, () => {});
  await expect
    .poll(() => CODES.every((code) => quotes.latest(code) && books.latest(code)))
    .toBe(true);

  const inboxes = await Promise.all(
    requests.map(({ query, variables, scope }, index) =>
      index % 5 === 0
        ? subscribeWithSse(app.url, query, keys[scope].secret, {
            variables,
            operationName: "Wanted",
          })
        : clients[scope].subscribe(query, variables, "Wanted"),
    ),
  );
  const ordinary = await Promise.all(
    requests.map((request) => subscribeOrdinarily(operations, request)),
  );
  await ready(requests.length, 2 * CODES.length);
  expect(app.fanout.groupCount).toBeLessThan(requests.length * 0.75);

  const frames = fc.sample(fc.array(fc.constantFrom(...CODES), { minLength: 1 }), {
    seed: 2,
    numRuns: 6,
  });
  for (const [index, codes] of frames.entries()) {
    trade(...codes);
    kis.socket.send(
      bookFrame({ code: codes[0], asks: [[10_150 + index, 1]], bids: [[10_100, 1]] }),
    );
    if (index === 2) {
      kis.socket.send(tradeFrame([{ code: codes[0], price: 1, volume: 1 }]).slice(0, 60));
    }
  }
  // The server has read every frame once it has read these.
  for (const code of CODES) kis.socket.send(bookFrame({ code, asks: [[77_777, 1]], bids: [] }));
  await expect.poll(() => books.latest(CODES.at(-1)).asks[0].price).toBe(77_777);
  const received = () =>
    inboxes.map(({ results }) => results.map((result) => JSON.stringify(result)));
  await vi.waitFor(
    () => expect(received()).toEqual(ordinary.map(({ results }) => results)),
    15_000,
  );
  await Promise.all(ordinary.map(({ stop }) => stop()));
  expect(inboxes.every(({ results }) => results.length > 0)).toBe(true);
  const errorCodes = inboxes.flatMap(({ errors }) =>
    errors.map(({ extensions }) => extensions.code),
  );
  expect(new Set(errorCodes)).toEqual(new Set(["BAD_USER_INPUT", "TRADE_GAP"]));
});

test("an event is executed once for a selection and its scopes, whatever the lists and throttles", async () => {
  const { app, trade, ready, operations } = await start();
  const [reader, other, admin, outsider] = await Promise.all(
    ["market:read", "market:read", "market:admin", "imaging:admin"].map((scope) =>
      app.createKey(scope),
    ),
  );
  const query =
    "subscription ($codes: [StockCode!]!, $ms: Int) { quotes(codes: $codes, throttleMs: $ms) { code volume } }";
  const [a, b, c] = CODES;
  const inboxes = [
    app.connect(reader.secret).subscribe(query, { codes: [a, b] }),
    app
      .connect(other.secret)
      .subscribe(`subscription Mine {\n quotes(codes: ["${c}", "${a}"]) { code, volume } }`),
    await subscribeWithSse(app.url, query, reader.secret, { variables: { codes: [b, a] } }),
    app.connect(admin.secret).subscribe(query, { codes: [a, c] }),
  ];
  const throttled = app.connect(reader.secret).subscribe(query, { codes: [a], ms: 3_600_000 });
  const refused = app.connect(outsider.secret).subscribe(query, { codes: [a] });
  expect((await refused.ended())[0].extensions.code).toBe("FORBIDDEN");
  await Promise.all([...inboxes.map((inbox) => inbox.count(2)), throttled.count(1), ready(5, 3)]);
  expect(app.fanout.groupCount).toBe(2);

  const executions = vi.spyOn(operations, "execute");
  trade(a, a, a);
  for (const inbox of inboxes) {
    expect((await inbox.count(5)).slice(2).map(({ volume }) => volume)).toEqual([
      "1001",
      "1002",
      "1003",
    ]);
  }
  expect(executions).toHaveBeenCalledTimes(2 * 3);
  expect([throttled.results.length, refused.results.length]).toEqual([1, 0]);
});

test("an event that resolves slowly holds up only its own subscribers, who stay in order", async () => {
  const { app, trade, ready } = await start();
  const [slow, quick] = CODES;
  let release;
  const released = new Promise((resolve) => (release = resolve));
  const minuteBars = vi.spyOn(app.market.source, "minuteBars");
  minuteBars.mockImplementation(async (code) => (code === slow ? released : []));
  const query =
    "subscription ($codes: [StockCode!]!) { trades(codes: $codes) { volume stock { minuteBars { close } } } }";
  const client = app.connect();
  const [both, spared] = [[slow, quick], [quick]].map((codes) =>
    client.subscribe(query, { codes }),
  );
  await ready(2, 2);
  trade(slow);
  await expect.poll(() => minuteBars.mock.calls.length).toBe(1);
  trade(quick, quick);
  await spared.count(2);
  expect(both.results).toEqual([]);
  release([]);
  expect((await both.count(3)).map(({ volume }) => volume)).toEqual(["1001", "1002", "1003"]);
  expect(minuteBars).toHaveBeenCalledTimes(3);
});

test("a newcomer's first result is executed anew, though its event is an old one", async () => {
  const { app } = await start();
  let close = 1;
  vi.spyOn(app.market.source, "minuteBars").mockImplementation(async () => [{ close }]);
  const query = `subscription { quotes(codes: ["${CODES[0]}"]) { stock { minuteBars { close } } } }`;
  for (; close <= 2; close++) {
    expect(await app.connect().subscribe(query).count(1)).toEqual([
      { stock: { minuteBars: [{ close }] } },
    ]);
  }
});

test("the events of one batch load together, and each has only its own warnings", async () => {
  const { app, trade, ready } = await start();
  const [doubtful, sound] = CODES;
  const bars = vi.spyOn(app.market.history, "bars");
  bars.mockImplementation(async (codes) =>
    codes.map((code) => ({
      bars: [],
      gaps: [],
      suspected: code === doubtful ? ["2026-03-03"] : [],
    })),
  );
  const inbox = app
    .connect()
    .subscribe(
      `subscription { trades(codes: ["${doubtful}", "${sound}"]) { stock { bars(last: 1) { nodes { close } } } } }`,
    );
  await ready(1, 2);
  await app.query(`{ a: stock(code: "${doubtful}") { name } b: stock(code: "${sound}") { name } }`);
  trade(sound, doubtful, sound, doubtful);
  await inbox.count(4);
  expect(
    inbox.results.map(({ extensions }) => extensions?.warnings.map(({ code }) => code)),
  ).toEqual([undefined, ["SUSPECTED_EVENT"], undefined, ["SUSPECTED_EVENT"]]);
  expect(bars).toHaveBeenCalledTimes(1);
});
