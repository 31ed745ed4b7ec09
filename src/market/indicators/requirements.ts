import { Calculation, type InputBar } from "./calculation.ts";
import { INDICATOR_METRICS, STANDARD_INDICATORS } from "./metrics.ts";

/** What a metric needs before it has a value. */
export interface Requirement {
  /** Consecutive trading days, including the day itself. */
  readonly days: number;
  /** The optional bar column that it is calculated from, such as `HIGH`, if there is one. */
  readonly input: string | undefined;
}

/** More than any standard indicator needs. */
const SAMPLE_DAYS = 400;

let byMetric: ReadonlyMap<string, Requirement> | undefined;

/** Measured by running the indicators on sample bars, so that it always matches their code. */
export function requirementOf(metric: string): Requirement {
  byMetric ??= findRequirements();
  return byMetric.get(metric) ?? { days: 1, input: metric };
}

function findRequirements(): Map<string, Requirement> {
  const withAllColumns = firstValueIndexes({});
  const withoutHighLow = firstValueIndexes({ high: null, low: null });
  const withoutTradedValue = firstValueIndexes({ tradedValue: null });
  return new Map(
    INDICATOR_METRICS.map(({ name }, index) => {
      const lacking = withoutTradedValue[index] === -1 ? "TRADED_VALUE" : undefined;
      return [
        name,
        {
          days: (withAllColumns[index] as number) + 1,
          input: withoutHighLow[index] === -1 ? "HIGH" : lacking,
        },
      ];
    }),
  );
}

/** For each indicator metric, the index of the first sample bar with a value, or -1. */
function firstValueIndexes(overrides: Partial<InputBar>): number[] {
  const bars = Array.from({ length: SAMPLE_DAYS }, (_, index): InputBar => {
    const close = 100 + (index % 7);
    // About 247 trading days to a year, as on the exchange.
    const day = Math.floor(index * 1.475);
    return {
      day,
      high: close + 1,
      low: close - 1,
      close,
      volume: 10,
      tradedValue: 1000,
      ...overrides,
    };
  });
  const outputs = new Calculation(STANDARD_INDICATORS, bars, []).finish();
  return outputs.map((values) => values.findIndex(Number.isFinite));
}
