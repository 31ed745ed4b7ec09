import { FINANCIAL_METRICS } from "../../financials/metrics.ts";
import { PRICE_RATIOS } from "./price-ratios.ts";

/** How a financial metric is calculated from a company's known figures. */
export interface Formula {
  /** The figure that it reads, as an index into `FINANCIAL_METRICS`. */
  readonly figure: number;
  readonly needsMarketCap: boolean;
  calculate(marketCap: number, figure: number): number;
}

const indexOf = (figure: string): number =>
  FINANCIAL_METRICS.findIndex(({ name }) => name === figure);
const unchanged = (_marketCap: number, figure: number): number => figure;

const FORMULAS = new Map<string, Formula>([
  ...PRICE_RATIOS.map(({ name, figure, calculate }): [string, Formula] => [
    name,
    { figure: indexOf(figure), needsMarketCap: true, calculate },
  ]),
  ...FINANCIAL_METRICS.map(({ name }, figure): [string, Formula] => [
    name,
    { figure, needsMarketCap: false, calculate: unchanged },
  ]),
]);

/** Undefined for a metric that does not come from statements. */
export function formulaOf(metric: string): Formula | undefined {
  return FORMULAS.get(metric);
}
