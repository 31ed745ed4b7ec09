import fc from "fast-check";
import { testCodes } from "../../test/support/kis/stand-in.ts";

export const CODES = testCodes(40);
const SELECTIONS = [
  "code price change changePercent volume timestamp",
  "code price volume",
  "code price changePercent volume",
  "code price volume timestamp",
];

/** The same lists of 10 stocks on every run. */
export const watchlists = (count) =>
  fc.sample(fc.shuffledSubarray(CODES, { minLength: 10, maxLength: 10 }), {
    seed: 1,
    numRuns: count,
    unbiased: true,
  });

/** Four documents. The last has its codes in its text, and the others in a variable. */
export function subscriptionOf(field, codes, index) {
  const selection = SELECTIONS[index % SELECTIONS.length];
  return selection === SELECTIONS.at(-1)
    ? { query: `subscription { ${field}(codes: ${JSON.stringify(codes)}) { ${selection} } }` }
    : {
        query: `subscription ($codes: [StockCode!]!) { ${field}(codes: $codes) { ${selection} } }`,
        variables: { codes },
      };
}

/** How many of the lists have each code. */
export const audiencesOf = (lists) =>
  new Map(CODES.map((code) => [code, lists.filter((codes) => codes.includes(code)).length]));

/** The stand-in's REST answers do not follow its frames, so a poll would be one more delivery. */
export const NO_POLLING = { POLL_OPEN_SECONDS: "3600", POLL_CLOSED_SECONDS: "3600" };
