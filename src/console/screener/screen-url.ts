// Writes a screen into the parameters of a URL, and reads it back. For example:
// where=PER:LT:number:10&rank=ROE:DESC:1&market=KOSPI&date=2026-03-20&traded=yes
// A `Draft` is a screen as the form holds it. `traded=yes` keeps only stocks that traded that day.
import type { Market, Metric, ScreenFilter, ScreenPreset } from "../../sdk/index.ts";
import {
  COMPARISONS,
  type ConditionRow,
  DIRECTIONS,
  type Draft,
  type Factor,
  KINDS,
  MAX_FACTORS,
  MAX_ROWS,
  type Order,
} from "./draft.ts";

/** How many times each parameter may be given. */
const MAX_COUNTS: ReadonlyMap<string, number> = new Map([
  ["preset", 1],
  ["name", 1],
  ["where", MAX_ROWS],
  ["match", 1],
  ["market", 10],
  ["kind", 20],
  ["sector", 500],
  ["filter", 1],
  ["rank", MAX_FACTORS],
  ["sort", 1],
  ["columns", 1],
  ["date", 1],
  ["traded", 1],
]);

/** The names that a URL may use, besides those that never change. */
export interface AllowedNames {
  readonly metrics: readonly Metric[];
  readonly presets: readonly ScreenPreset[];
  readonly markets: readonly Market[];
  /** Parameters that belong to something else on the page. */
  readonly otherParameters: readonly string[];
}

/** Its message is the parameter that cannot be read. */
class UnreadableParameter extends Error {}

/** `traded` is always written, because a URL without parameters opens the last screen. */
export function parametersOf(draft: Draft): URLSearchParams {
  const { orderBy } = draft;
  const values: Record<string, string | undefined | readonly string[]> = {
    preset: draft.preset,
    name: draft.savedName,
    where: draft.rows.map((row) => [row.metric, row.op, row.compareWith, row.amount].join(":")),
    match: draft.match === "any" ? "any" : undefined,
    market: draft.markets,
    kind: draft.kinds,
    sector: draft.sectors,
    filter: draft.extraFilter && JSON.stringify(draft.extraFilter),
    rank: draft.factors.map((factor) => [factor.metric, factor.direction, factor.weight].join(":")),
    sort: orderBy && `${orderBy.metric}:${orderBy.direction}`,
    columns: draft.columns?.join(":"),
    date: draft.asOf,
    traded: draft.tradedOnly ? "yes" : "no",
  };
  return new URLSearchParams(
    Object.entries(values).flatMap(([name, value = []]) =>
      [value].flat().map((text) => [name, text]),
    ),
  );
}

/**
 * Returns the screen, or the first parameter that cannot be read. No parameter is skipped, because
 * a screen with a part missing would find other stocks than its sender saw.
 */
export function readScreenUrl(
  parameters: URLSearchParams,
  allowedNames: AllowedNames,
): { readonly draft: Draft } | { readonly unreadable: string } {
  try {
    return { draft: readDraft(parameters, allowedNames) };
  } catch (error) {
    if (error instanceof UnreadableParameter) return { unreadable: error.message };
    throw error;
  }
}

function readDraft(
  parameters: URLSearchParams,
  { metrics, presets, markets, otherParameters }: AllowedNames,
): Draft {
  for (const name of new Set(parameters.keys())) {
    const texts = parameters.getAll(name);
    const maxCount = otherParameters.includes(name) ? 1 : (MAX_COUNTS.get(name) ?? 0);
    if (texts.length > maxCount) throw new UnreadableParameter(`${name}=${texts.at(-1)}`);
  }
  /** `read` returns undefined for a text that it cannot read. */
  const readAll = <Value>(name: string, read: (text: string) => Value | undefined): Value[] =>
    parameters.getAll(name).map((text) => {
      const value = read(text);
      if (value === undefined) throw new UnreadableParameter(`${name}=${text}`);
      return value;
    });
  return {
    preset: readAll("preset", (text) => oneOf(presets, text))[0],
    savedName: parameters.get("name") ?? undefined,
    rows: readAll("where", (text) => readRow(text, metrics)),
    match: readAll("match", (text) => oneOf(["all", "any"], text))[0] ?? "all",
    markets: unique(readAll("market", (text) => oneOf(markets, text))),
    kinds: unique(readAll("kind", (text) => oneOf(KINDS, text))),
    sectors: unique(readAll("sector", (text) => text || undefined)),
    extraFilter: readAll("filter", readFilter)[0],
    factors: readAll("rank", (text) => readFactor(text, metrics)),
    orderBy: readAll("sort", (text) => readOrder(text.split(":"), metrics))[0],
    columns: readAll("columns", (text) => readColumns(text, metrics))[0],
    asOf: readAll("date", readDay)[0],
    tradedOnly: readAll("traded", (text) => oneOf(["yes", "no"], text))[0] !== "no",
  };
}

const unique = <Item>(items: readonly Item[]): Item[] => [...new Set(items)];

const oneOf = <const Name extends string>(
  names: readonly Name[],
  text: string | undefined,
): Name | undefined => names.find((name) => name === text);

/** The amount stays as it was typed. The form marks one that is not a number. */
function readRow(text: string, metrics: readonly Metric[]): ConditionRow | undefined {
  const [first, second, third, ...amount] = text.split(":");
  const metric = oneOf(metrics, first);
  const op = oneOf(COMPARISONS, second);
  const compareWith = oneOf(["number", "percentile", ...metrics], third);
  return metric && op && compareWith && { metric, op, compareWith, amount: amount.join(":") };
}

function readOrder(parts: readonly string[], metrics: readonly Metric[]): Order | undefined {
  const metric = oneOf(metrics, parts[0]);
  const direction = oneOf(DIRECTIONS, parts[1]);
  return metric && direction && parts.length === 2 ? { metric, direction } : undefined;
}

function readFactor(text: string, metrics: readonly Metric[]): Factor | undefined {
  const parts = text.split(":");
  const order = readOrder(parts.slice(0, 2), metrics);
  return order && { ...order, weight: parts.slice(2).join(":") };
}

function readColumns(text: string, metrics: readonly Metric[]): Metric[] | undefined {
  const names = text === "" ? [] : text.split(":");
  const columns = names.flatMap((name) => oneOf(metrics, name) ?? []);
  return columns.length === names.length ? unique(columns) : undefined;
}

function readDay(text: string): string | undefined {
  // `Date` reads 30 February as a day in March, so the day is written back and compared.
  return new Date(`${text}T00:00Z`).toJSON()?.slice(0, 10) === text ? text : undefined;
}

/** The server checks the filter's fields. */
function readFilter(text: string): ScreenFilter | undefined {
  try {
    const filter: unknown = JSON.parse(text);
    // This also throws on a filter that is nested too deeply to be sent.
    return JSON.stringify(filter).startsWith("{") ? (filter as ScreenFilter) : undefined;
  } catch {
    return undefined;
  }
}
