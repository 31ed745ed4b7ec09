// Translates QIDO-RS matching keys into SQL conditions.

import { or, type SQL, sql } from "drizzle-orm";
import { parseDate } from "../../dicom/decode-values.ts";
import { attributeByTag, type Vr } from "../../dicom/index.ts";
import { INDEXED_KEYWORDS, type UidLevel } from "../catalog/attributes.ts";
import {
  type Condition,
  checkedTerm,
  hasModality,
  isAmong,
  isBetween,
  matches,
  matchesFolded,
  nameContains,
  nameMatches,
} from "../catalog/conditions.ts";
import { TABLES } from "../catalog/views.ts";
import { instances, patients, series, studies } from "../tables.ts";
import { badRequest } from "./request.ts";

const listIn = (term: string): string[] => term.split(/[,\\]/);

/** The attributes that have a column of their own. The rest are matched in their level's JSON. */
const COLUMNS: Readonly<Record<string, (term: string, fuzzy: boolean) => Condition>> = {
  PatientName: (term, fuzzy) => (fuzzy ? nameContains : nameMatches)(term),
  PatientID: (term) => matches(patients.patientId, term),
  StudyDate: (term) => isBetween(studies.date, ...dateRange(term)),
  AccessionNumber: (term) => matches(studies.accessionNumber, term),
  StudyDescription: (term) => matchesFolded(studies.searchDescription, term),
  ModalitiesInStudy: (term) => hasModality(listIn(term)),
  StudyInstanceUID: (term) => isAmong(studies.uid, listIn(term)),
  Modality: (term) =>
    or(...listIn(term).map((one) => matches(series.modality, one.toUpperCase()) ?? sql`true`)),
  SeriesDescription: (term) => matchesFolded(series.searchDescription, term),
  SeriesInstanceUID: (term) => isAmong(series.uid, listIn(term)),
  SOPClassUID: (term) => isAmong(instances.sopClassUid, listIn(term)),
  SOPInstanceUID: (term) => isAmong(instances.uid, listIn(term)),
};

/**
 * Builds the SQL condition for one matching key (PS3.4 C.2.2.2). An unsupported key causes an
 * error, so that it is never silently ignored.
 */
export function matching(
  levels: readonly UidLevel[],
  key: string,
  term: string,
  fuzzy: boolean,
): Condition {
  if (/^\**$/.test(term)) return undefined;
  const { keyword = "", vrs } = attributeByTag(Number.parseInt(key, 16)) ?? {};
  if (keyword === "ModalitiesInStudy") return COLUMNS[keyword]?.(term, fuzzy);
  const level = levels.find((candidate) => INDEXED_KEYWORDS[candidate].includes(keyword));
  if (!level || !vrs) {
    throw badRequest(
      `${keyword || key} cannot be matched in a search for ${levels.at(-1)} records.`,
    );
  }
  const column = COLUMNS[keyword];
  if (column) return column(term, fuzzy);
  return inJson(
    sql`${TABLES[level].attributes} -> ${key}::text -> 'Value'`,
    vrs[0],
    checkedTerm(term),
  );
}

function inJson(values: SQL, vr: Vr, term: string): Condition {
  const first = sql`(${values} ->> 0)`;
  switch (vr) {
    case "DA": {
      const [from, to] = dateRange(term).map((day) => day?.replaceAll("-", ""));
      return isBetween(sql`replace(${first}, '.', '')`, from, to);
    }
    case "TM":
      return isBetween(sql`rpad(left(replace(${first}, ':', ''), 6), 6, '0')`, ...timeRange(term));
    case "IS":
    case "US":
      if (!/^[+-]?\d{1,12}$/.test(term)) throw badRequest("A number is matched by a whole number.");
      return sql`${first} = ${String(Number(term))}`;
    case "PN":
      return or(
        ...["Alphabetic", "Ideographic", "Phonetic"].map((group) =>
          matches(sql`lower(${values} -> 0 ->> ${group}::text)`, term.toLowerCase()),
        ),
      );
    default:
      return matches(first, term);
  }
}

function rangeIn(term: string): [string, string] | undefined {
  const [from = "", to = from, ...rest] = term.split("-");
  return rest.length === 0 && (from || to) ? [from, to] : undefined;
}

function dateRange(term: string): [string | undefined, string | undefined] {
  const days = rangeIn(term)?.map((text) =>
    text.startsWith("0000") ? undefined : text && parseDate(text),
  );
  if (!days || days.includes(undefined)) {
    throw badRequest("A date is YYYYMMDD, and a range has a hyphen between two.");
  }
  return [days[0], days[1]];
}

/** Compares to the second. A time with fewer digits covers its whole hour or minute. */
function timeRange(term: string): [string, string] {
  const range = rangeIn(term);
  if (!range?.every((time) => /^((\d\d){0,3}|\d{6}\.\d{1,6})$/.test(time))) {
    throw badRequest("A time is HHMMSS, and a range has a hyphen between two.");
  }
  return [range[0].slice(0, 6).padEnd(6, "0"), range[1].slice(0, 6).padEnd(6, "9")];
}
