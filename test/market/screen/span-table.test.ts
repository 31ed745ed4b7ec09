import fc from "fast-check";
import { expect, test } from "vitest";
import { keyOfCode } from "../../../src/market/screen/column-format.ts";
import { NO_SPAN, SpanTable } from "../../../src/market/screen/ratios/span-table.ts";

const COMPANIES = ["100000", "100010", "100020", "100030"];
const STOCKS = COMPANIES.map((code) => ({ companyKey: keyOfCode(code) }));
const LAST_DAY = 80;

/** Spans that do not overlap, oldest first. Each has a figure of its own. */
const spansOfCompany = fc
  .array(fc.tuple(fc.nat(5), fc.integer({ min: 1, max: 15 }), fc.nat()), { maxLength: 4 })
  .map((steps) => {
    let until = 0;
    return steps.map(([gap, length, figure]) => {
      const from = until + gap;
      until = from + length;
      return { from, until, periodEnd: from, estimated: false, values: [figure] };
    });
  });
const change = fc
  .array(fc.tuple(fc.constantFrom(...COMPANIES), spansOfCompany))
  .map((entries) => new Map(entries));

test("after any changes, each day finds the span that a plain search finds", async () => {
  const property = fc.asyncProperty(fc.array(change, { maxLength: 4 }), async (changes) => {
    let table = SpanTable.EMPTY;
    for (const changed of changes) table = await table.with(changed);
    const latest = new Map(changes.flatMap((changed) => [...changed]));
    const figureOf = (span) => (span === NO_SPAN ? undefined : table.figures(0)[span]);
    const days = Array.from({ length: LAST_DAY }, (_, day) => day);
    const expected = days.map((day) =>
      COMPANIES.map(
        (code) =>
          latest.get(code)?.find(({ from, until }) => from <= day && day < until)?.values[0],
      ),
    );
    expect(days.map((day) => [...table.spansOn(STOCKS, day)].map(figureOf))).toEqual(expected);
    expect(days.map((day) => COMPANIES.map((code) => figureOf(table.spanOn(code, day))))).toEqual(
      expected,
    );
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
