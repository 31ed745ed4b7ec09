// Translates QIDO-RS matching keys into SQL conditions (PS3.4 C.2.2.2).

import { and, or, type SQL, sql } from "drizzle-orm";
import { attributeByKeyword } from "../../dicom/index.ts";
import {
  INDEXED_KEYWORDS,
  jsonKeyOf,
  REQUEST_KEYWORDS,
  REQUESTS_KEY,
  type UidLevel,
} from "../catalog/attributes.ts";
import {
  type Condition,
  checkedTerm,
  hasModality,
  hasWildcard,
  isOneOf,
  matches,
  matchesFolded,
  nameContains,
  nameMatches,
} from "../catalog/conditions.ts";
import { TABLES } from "../catalog/views.ts";
import { instances, patients, series, studies } from "../tables.ts";
import { matchDateTime } from "./date-matching.ts";
import { badRequest } from "./request.ts";

export const LEVELS: readonly UidLevel[] = ["study", "series", "instance"];

/** The condition of one key, or of several that are matched together. */
export interface Criterion {
  readonly level: UidLevel;
  readonly condition: Condition;
  /** Whether it reads attributes that older rows of the index lack. */
  readonly readsNewerAttributes: boolean;
}

interface Keys {
  /** The values that the query gives for each matching key, such as `PatientName`. */
  readonly terms: ReadonlyMap<string, readonly string[]>;
  readonly fuzzy: boolean;
  readonly offsetMinutes: number | undefined;
}

/** The dates that can be matched, each with the time that belongs to it. */
const DATE_TIME_KEYS: readonly (readonly [level: UidLevel, date: string, time?: string])[] = [
  ["study", "StudyDate", "StudyTime"],
  ["study", "PatientBirthDate"],
  ["series", "SeriesDate", "SeriesTime"],
  ["series", "PerformedProcedureStepStartDate", "PerformedProcedureStepStartTime"],
];

const requestKey = (keyword: string): string => `RequestAttributesSequence.${keyword}`;
const REQUEST_KEYS = REQUEST_KEYWORDS.map(requestKey);
const MATCHED_TOGETHER = new Set([
  ...DATE_TIME_KEYS.flatMap(([, ...keywords]) => keywords),
  ...REQUEST_KEYS,
]);

const splitList = (term: string): string[] => term.split(/[,\\]/);

/**
 * Joins conditions with OR. An undefined condition matches everything, so the result is undefined
 * too.
 */
const anyOf = (conditions: readonly Condition[]): Condition =>
  conditions.includes(undefined) ? undefined : or(...conditions);

/** The attributes that have a column of their own. The rest are matched in their level's JSON. */
const COLUMN_MATCHERS: Readonly<Record<string, (term: string, fuzzy: boolean) => Condition>> = {
  PatientName: (term, fuzzy) => (fuzzy ? nameContains : nameMatches)(term),
  PatientID: (term) => matches(patients.patientId, term),
  AccessionNumber: (term) => matches(studies.accessionNumber, term),
  StudyDescription: (term) => matchesFolded(studies.searchDescription, term),
  ModalitiesInStudy: matchModalitiesInStudy,
  StudyInstanceUID: (term) => isOneOf(studies.uid, splitList(term)),
  Modality: (term) => matchModality(sql`${series.modality}`, term),
  SeriesDescription: (term) => matchesFolded(series.searchDescription, term),
  SeriesInstanceUID: (term) => isOneOf(series.uid, splitList(term)),
  SOPClassUID: (term) => isOneOf(instances.sopClassUid, splitList(term)),
  SOPInstanceUID: (term) => isOneOf(instances.uid, splitList(term)),
};

/** Undefined for a key that cannot be matched. */
export function levelOfKey(key: string): UidLevel | undefined {
  if (key === "ModalitiesInStudy") return "study";
  if (REQUEST_KEYS.includes(key)) return "series";
  return LEVELS.find((level) => INDEXED_KEYWORDS[level].includes(key));
}

/** A key that is repeated matches any of its values. */
export function criteriaOf(keys: Keys): Criterion[] {
  const single = [...keys.terms]
    .filter(([keyword]) => !MATCHED_TOGETHER.has(keyword))
    .map(([keyword, terms]): Criterion => {
      const level = levelOfKey(keyword) as UidLevel;
      const match =
        COLUMN_MATCHERS[keyword] ?? ((term: string) => matchInJson(level, keyword, term));
      const condition = anyOf(terms.map((term) => match(term, keys.fuzzy)));
      return { level, condition, readsNewerAttributes: false };
    });
  return [...single, ...dateTimeCriteria(keys), ...requestCriteria(keys)];
}

/** The condition on rows of `level`. Keys of lower levels must match something within the row. */
export function conditionAt(level: UidLevel, criteria: readonly Criterion[]): Condition {
  const conditionsOf = (wanted: UidLevel): Condition =>
    and(...criteria.filter((one) => one.level === wanted).map(({ condition }) => condition));
  const ofInstance = conditionsOf("instance");
  if (level === "instance") return and(conditionsOf("study"), conditionsOf("series"), ofInstance);
  const ofSeries = and(
    conditionsOf("series"),
    ofInstance &&
      sql`exists (select from ${instances} where ${instances.series} = ${series.id} and ${ofInstance})`,
  );
  if (level === "series") return and(conditionsOf("study"), ofSeries);
  return and(
    conditionsOf("study"),
    ofSeries &&
      sql`exists (select from ${series} where ${series.study} = ${studies.id} and ${ofSeries})`,
  );
}

const firstValue = (json: SQL, keyword: string): SQL =>
  sql`(${json} -> ${jsonKeyOf(keyword)}::text -> 'Value' ->> 0)`;

const jsonOf = (level: UidLevel): SQL => sql`${TABLES[level].attributes}`;

function dateTimeCriteria({ terms, offsetMinutes }: Keys): Criterion[] {
  return DATE_TIME_KEYS.flatMap(([level, date, time]) => {
    const dates = terms.get(date) ?? [];
    const times = time ? (terms.get(time) ?? []) : [];
    if (dates.length + times.length === 0) return [];
    const stored = {
      date: firstValue(jsonOf(level), date),
      time: time ? firstValue(jsonOf(level), time) : sql`null::text`,
      timezone: firstValue(jsonOf(level), "TimezoneOffsetFromUTC"),
      dateColumn: date === "StudyDate" ? sql`${studies.date}` : undefined,
    };
    const condition = matchDateTime(stored, { dates, times, offsetMinutes });
    return [{ level, condition, readsNewerAttributes: offsetMinutes !== undefined }];
  });
}

/** PS3.4 C.2.2.2.6: all keys within a sequence must match the same item. */
function requestCriteria({ terms }: Keys): Criterion[] {
  const ofItem = and(
    ...REQUEST_KEYWORDS.map((keyword) => {
      const wanted = terms.get(requestKey(keyword)) ?? [];
      return anyOf(wanted.map((term) => matches(firstValue(sql`item`, keyword), term)));
    }),
  );
  if (!ofItem) return [];
  const items = sql`${series.attributes} -> ${REQUESTS_KEY}::text -> 'Value'`;
  const condition = sql`exists (select from jsonb_array_elements(${items}) item where ${ofItem})`;
  return [{ level: "series", condition, readsNewerAttributes: true }];
}

function matchModality(value: SQL, term: string): Condition {
  return anyOf(splitList(term).map((modality) => matches(value, modality.toUpperCase())));
}

function matchModalitiesInStudy(term: string): Condition {
  if (!hasWildcard(term)) return hasModality(splitList(term));
  const condition = matchModality(sql`one_modality`, term);
  return (
    condition &&
    sql`exists (select from unnest(${studies.modalities}) one_modality where ${condition})`
  );
}

function matchInJson(level: UidLevel, keyword: string, term: string): Condition {
  const first = firstValue(jsonOf(level), keyword);
  switch (attributeByKeyword(keyword)?.vrs[0]) {
    case "IS":
    case "US":
      if (!/^[+-]?\d{1,12}$/.test(term)) throw badRequest("A number is matched by a whole number.");
      return sql`${first} = ${String(Number(term))}`;
    case "PN": {
      const name = sql`${jsonOf(level)} -> ${jsonKeyOf(keyword)}::text -> 'Value' -> 0`;
      const lowerCase = checkedTerm(term).toLowerCase();
      return or(
        ...["Alphabetic", "Ideographic", "Phonetic"].map((group) =>
          matches(sql`lower(${name} ->> ${group}::text)`, lowerCase),
        ),
      );
    }
    default:
      return matches(first, term);
  }
}
