import { expect } from "vitest";

export const EVERYTHING = `query ($input: BacktestInput!) { backtest(input: $input) {
  from to capital finalValue returnPercent cagrPercent maxDrawdownPercent volatilityPercent
  sharpeRatio turnoverPercent costs { fees tax slippage total }
  years { period returnPercent } months { period returnPercent }
  benchmark { code returnPercent maxDrawdownPercent }
  equity { date value cash drawdownPercent benchmark }
  trades(first: 10000) { nodes { date code name side shares price fee tax reason } }
  unfilledOrders(first: 10000) { nodes { date code side shares reason } }
  adjustments { nodes { date code factor sharesBefore sharesAfter cash } }
  rebalances { nodes { date screenDate picks holdings { code shares close value } } }
  warnings { code message } } }`;

/** The whole result, with plain lists in place of connections and numbers for shares. */
export async function backtest(app, input) {
  const result = await app.ask(EVERYTHING, { input });
  return JSON.parse(JSON.stringify(result), (key, value) =>
    key.startsWith("shares") ? Number(value) : (value?.nodes ?? value),
  );
}

export async function errorOf(app, input, query = EVERYTHING, variables = {}) {
  const { errors } = await app.query(query, { input, ...variables });
  expect(errors).toHaveLength(1);
  return `${errors[0].extensions.code}: ${errors[0].message}`;
}

export const rank = (metric, direction, weight = 1) => ({ metric, direction, weight });
