// The invented companies of the simulated market.
import { roundToTick } from "../../prices.ts";
import { bareStock, type Stock } from "../../types.ts";
import { Random } from "./random.ts";

/** The seed must never change, because stored simulated history depends on it. */
export const SEED = 1;
export const FIRST_DAY = "2024-01-02";

/** Each of these words means "fictional", so that no name is mistaken for a real company's. */
const NAME_PREFIXES = ["가상", "모의", "상상", "예시", "견본"];
/** Pairs of a name's ending and a sector. */
const INDUSTRIES = [
  ["전자", "전기·전자"],
  ["화학", "화학"],
  ["제약", "제약"],
  ["건설", "건설"],
  ["금융", "금융"],
  ["식품", "음식료·담배"],
  ["모터스", "운송장비·부품"],
  ["소프트", "IT 서비스"],
  ["철강", "금속"],
  ["유통", "유통"],
] as const;

export const SIMULATED_STOCKS: readonly Stock[] = NAME_PREFIXES.flatMap((prefix, prefixIndex) =>
  INDUSTRIES.map(([industry, sector], industryIndex) => ({
    ...bareStock(
      `SIM${String(prefixIndex * INDUSTRIES.length + industryIndex + 1).padStart(3, "0")}`,
    ),
    name: prefix + industry,
    market: prefixIndex < 3 ? "KOSPI" : "KOSDAQ",
    kind: "COMMON",
    sector,
    listedOn: FIRST_DAY,
    simulated: true,
  })),
);

/** The fixed parameters of one simulated stock. */
export interface Company {
  readonly seed: number;
  readonly code: string;
  readonly firstPrice: number;
  /** The standard deviation of a day's return. */
  readonly volatility: number;
  /** How strongly it follows the market. */
  readonly beta: number;
  readonly usualVolume: number;
  readonly listedShares: bigint;
  readonly eps: number;
  readonly bps: number;
}

export function inventCompany(seed: number, code: string): Company {
  const random = new Random(seed, code);
  const firstPrice = roundToTick(3000 * 100 ** random.next());
  const usualVolume = Math.round(
    random.between(600_000, 1_500_000) * (300_000 / firstPrice) ** 0.4,
  );
  return {
    seed,
    code,
    firstPrice,
    volatility: random.between(0.011, 0.03),
    beta: random.between(0.5, 1.4),
    usualVolume,
    listedShares: BigInt(Math.round(usualVolume * random.between(60, 300))),
    eps: Math.round(firstPrice / random.between(6, 35)) * (random.next() < 0.12 ? -1 : 1),
    bps: Math.round(firstPrice / random.between(0.5, 4)),
  };
}
