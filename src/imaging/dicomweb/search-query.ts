// Reads the query parameters of a QIDO-RS request (PS3.18 8.3.4).

import { attributeByTag } from "../../dicom/index.ts";
import { jsonKeyOf } from "../catalog/attributes.ts";
import { parseOffset } from "./date-matching.ts";
import { levelOfKey } from "./matching.ts";
import { badRequest } from "./request.ts";

const CONTROL_PARAMETERS = new Set([
  "limit",
  "offset",
  "fuzzymatching",
  "includefield",
  "accept",
  "charset",
]);

export interface SearchQuery {
  /**
   * The values of each matching key (an attribute to search by), by keyword. One within a sequence
   * is `Sequence.Keyword`.
   */
  readonly terms: ReadonlyMap<string, readonly string[]>;
  readonly fuzzy: boolean;
  /** The timezone of the dates and times, in minutes east of UTC. */
  readonly offsetMinutes: number | undefined;
  /** The DICOM JSON keys (tags in hex) that the results should have, or `all`. */
  readonly included: ReadonlySet<string>;
  /** The parameters that are not supported, as the client wrote them. */
  readonly ignored: ReadonlySet<string>;
  readonly limit: number | undefined;
  readonly offset: number | undefined;
}

export function readSearchQuery(parameters: URLSearchParams): SearchQuery {
  const terms = new Map<string, string[]>();
  const included = new Set<string>();
  const ignored = new Set<string>();
  let offsetMinutes: number | undefined;

  /** A path into a sequence asks for the whole sequence. */
  function include(name: string): void {
    const key = jsonKeyOf(name.split(".")[0] as string);
    if (key) {
      included.add(key);
    } else {
      ignored.add(name);
    }
  }

  for (const name of parameters.getAll("includefield").flatMap((list) => list.split(","))) {
    if (name === "all") {
      included.add(name);
    } else if (name !== "") {
      include(name);
    }
  }
  for (const [name, term] of parameters) {
    if (CONTROL_PARAMETERS.has(name)) continue;
    include(name);
    const matchesEverything = /^\**$/.test(term);
    if (matchesEverything) continue;
    const key = name.split(".").map(keywordOf).join(".");
    if (key === "TimezoneOffsetFromUTC") {
      offsetMinutes = parseOffset(term);
    } else if (levelOfKey(key)) {
      terms.set(key, [...(terms.get(key) ?? []), term]);
    } else {
      ignored.add(name);
    }
  }
  return {
    terms,
    fuzzy: parameters.get("fuzzymatching") === "true",
    offsetMinutes,
    included,
    ignored,
    limit: wholeNumber(parameters, "limit"),
    offset: wholeNumber(parameters, "offset"),
  };
}

function keywordOf(keywordOrTag: string): string {
  const key = jsonKeyOf(keywordOrTag);
  return (key && attributeByTag(Number.parseInt(key, 16))?.keyword) || "";
}

function wholeNumber(parameters: URLSearchParams, name: string): number | undefined {
  const text = parameters.get(name);
  if (text !== null && !/^\d{1,15}$/.test(text)) {
    throw badRequest(`\`${name}\` must be a whole number.`);
  }
  return text === null ? undefined : Number(text);
}
