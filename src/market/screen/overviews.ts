import type { Day } from "../../platform/dates.ts";
import type { MarketName } from "../types.ts";
import type { ScreenRow } from "./screen.ts";
import type { Screener } from "./screener.ts";

/** A stock in the list of top gainers, top losers or most traded stocks. */
export interface Mover {
  readonly code: string;
  readonly close: number;
  readonly changePercent: number | null;
}

export interface Breadth {
  readonly advancing: number;
  readonly declining: number;
  readonly unchanged: number;
  readonly halted: number;
}

export interface SectorMove extends Breadth {
  readonly name: string;
  readonly changePercent: number | null;
  readonly weightedChangePercent: number | null;
  readonly marketCap: number | null;
}

export interface Overview {
  readonly date: Day;
  readonly breadth: Breadth;
  readonly gainers: readonly Mover[];
  readonly losers: readonly Mover[];
  readonly mostTraded: readonly Mover[];
  readonly sectors: readonly SectorMove[];
}

export interface OverviewOptions {
  /** Only the stocks of this market. */
  readonly market?: MarketName | null;
  /** In won. A stock that traded less is not a mover, but still counts in breadth and sectors. */
  readonly minTradedValue?: number | null;
}

interface StockDay extends Mover {
  readonly sector: string | null;
  readonly traded: boolean;
  readonly tradedValue: number;
  readonly marketCap: number | null;
}

export const MOVERS_PER_LIST = 10;
const METRICS = ["CLOSE", "VOLUME", "TRADED_VALUE", "CHANGE_PERCENT", "MARKET_CAP"];

/**
 * Summarises a day as breadth (how many stocks rose and fell), top movers and sectors, from the
 * screener's columns.
 */
export class Overviews {
  constructor(private readonly screener: Screener) {}

  /** The day is chosen as for a screen. Returns undefined when it has no bars. */
  async of(asOf: Day | undefined, options: OverviewOptions = {}): Promise<Overview | undefined> {
    const filter = { market: options.market && [options.market] };
    const screen = await this.screener.screen({ filter }, asOf, METRICS);
    const { date } = screen.day;
    if (date === null || screen.day.stocks === 0) return undefined;
    const stocks = screen.all().map(toStockDay);
    const movers = stocks.filter(
      ({ traded, tradedValue }) => traded && tradedValue >= (options.minTradedValue ?? 0),
    );
    return {
      date,
      breadth: breadthOf(stocks),
      gainers: highest(movers, ({ changePercent }) => changePercent ?? 0),
      losers: highest(movers, ({ changePercent }) => -(changePercent ?? 0)),
      mostTraded: highest(movers, ({ tradedValue }) => tradedValue),
      sectors: sectorsOf(stocks),
    };
  }
}

function toStockDay({ code, sector, value }: ScreenRow): StockDay {
  const close = value("CLOSE") as number;
  const volume = value("VOLUME") as number;
  return {
    code,
    sector,
    close,
    traded: volume > 0,
    changePercent: value("CHANGE_PERCENT"),
    tradedValue: value("TRADED_VALUE") ?? close * volume,
    marketCap: value("MARKET_CAP"),
  };
}

/** The stocks with the highest positive score. Ties stay in the order of their codes. */
function highest(stocks: readonly StockDay[], score: (stock: StockDay) => number): Mover[] {
  return stocks
    .filter((stock) => score(stock) > 0)
    .sort((a, b) => score(b) - score(a))
    .slice(0, MOVERS_PER_LIST);
}

function breadthOf(stocks: readonly StockDay[]): Breadth {
  const changes = changesOf(stocks);
  return {
    advancing: changes.filter((change) => change > 0).length,
    declining: changes.filter((change) => change < 0).length,
    unchanged: changes.filter((change) => change === 0).length,
    halted: stocks.filter(({ traded }) => !traded).length,
  };
}

/** The known changes of the stocks that traded. */
function changesOf(stocks: readonly StockDay[]): number[] {
  return stocks
    .map(({ traded, changePercent }) => (traded ? changePercent : null))
    .filter((change) => change !== null);
}

/** Best first, by the unweighted change. */
function sectorsOf(stocks: readonly StockDay[]): SectorMove[] {
  const bySector = new Map<string, StockDay[]>();
  for (const stock of stocks) {
    if (stock.sector === null) continue;
    const members = bySector.get(stock.sector) ?? [];
    members.push(stock);
    bySector.set(stock.sector, members);
  }
  const sortKey = ({ changePercent }: SectorMove): number => changePercent ?? -Number.MAX_VALUE;
  return [...bySector]
    .map(([name, members]) => sectorMove(name, members))
    .sort((a, b) => sortKey(b) - sortKey(a) || (a.name < b.name ? -1 : 1));
}

function sectorMove(name: string, members: readonly StockDay[]): SectorMove {
  const changes = changesOf(members);
  const caps = members.map(({ marketCap }) => marketCap).filter((cap) => cap !== null);
  return {
    name,
    ...breadthOf(members),
    changePercent: changes.length > 0 ? sum(changes) / changes.length : null,
    weightedChangePercent: weightedChange(members),
    marketCap: caps.length > 0 ? sum(caps) : null,
  };
}

/** As in an index, each stock is weighted by its market cap before the day's change. */
function weightedChange(stocks: readonly StockDay[]): number | null {
  let weights = 0;
  let total = 0;
  for (const { traded, changePercent, marketCap } of stocks) {
    if (!traded || changePercent === null || marketCap === null) continue;
    const weight = marketCap / (1 + changePercent / 100);
    weights += weight;
    total += weight * changePercent;
  }
  return weights > 0 ? total / weights : null;
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
