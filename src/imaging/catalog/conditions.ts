// Builds the SQL conditions of a search. A "term" is the text that the user searches for.
import { and, or, type SQL, type SQLWrapper, sql } from "drizzle-orm";
import type { Day } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import { LIMITS } from "../limits.ts";
import { instances, patients, series, studies } from "../tables.ts";
import { fold, foldName, spellingsOf } from "./folding.ts";

export type Condition = SQL | undefined;

export const hasWildcard = (term: string): boolean => /[*?]/.test(term);

export function checkedTerm(term: string): string {
  if (term.length <= LIMITS.searchTermLength && !term.includes("\0")) return term;
  throw new PublicError(
    "BAD_USER_INPUT",
    `A search term may have ${LIMITS.searchTermLength} characters at most, and no NUL.`,
  );
}

const likePattern = (term: string): string =>
  term
    .replaceAll(/[\\%_]/g, "\\$&")
    .replaceAll(/\*+/g, "%")
    .replaceAll("?", "_");

/**
 * Matches the whole value. `*` means any number of characters, and `?` means one (PS3.4 C.2.2.2.4).
 */
export function matches(value: SQLWrapper, term: string): Condition {
  if (/^\*+$/.test(checkedTerm(term))) return undefined;
  return hasWildcard(term) ? sql`${value} like ${likePattern(term)}` : sql`${value} = ${term}`;
}

/** Ignores letter case. `folded` is a column whose text was normalised by `fold`. */
export const matchesFolded = (folded: SQLWrapper, term: string): Condition =>
  matches(folded, fold(checkedTerm(term)));

/** Each name group (alphabetic, ideographic, phonetic) of the term must match a whole group. */
export function nameMatches(term: string): Condition {
  // `searchName` has every spelling of every group, each between `=` signs.
  const isLike = (spelling: string): SQL =>
    sql`${patients.searchName} like ${`%=${likePattern(spelling)}=%`}`;
  // Without its space, the term 김^* would also find the family name 김해.
  const spellingsFor = (group: string): string[] =>
    hasWildcard(group) ? [group] : spellingsOf(group);
  const groups = foldName(checkedTerm(term));
  return and(...groups.map((group) => or(...spellingsFor(group).map(isLike))));
}

/** Each word of the term must be somewhere in the patient's name. */
export function nameContains(term: string): Condition {
  const words = foldName(checkedTerm(term)).flatMap((group) => group.split(" "));
  return and(...words.map((word) => sql`${patients.searchName} like ${`%${likePattern(word)}%`}`));
}

const textList = (values: readonly string[]): SQL =>
  sql`${sql.param(values.map(checkedTerm))}::text[]`;

export const isOneOf = (value: SQLWrapper, values: readonly string[]): SQL =>
  values.length === 1
    ? sql`${value} = ${checkedTerm(values[0] as string)}`
    : sql`${value} = any(${textList(values)})`;

export const hasModality = (modalities: readonly string[]): SQL =>
  sql`${studies.modalities} && ${textList(modalities.map((modality) => modality.toUpperCase()))}`;

export function isBetween(value: SQLWrapper, from?: string | null, to?: string | null): Condition {
  return and(from ? sql`${value} >= ${from}` : undefined, to ? sql`${value} <= ${to}` : undefined);
}

/** The fields of the GraphQL filters. Each level's input type offers a part of it. */
export interface Filter {
  readonly patientName?: string | null;
  readonly patientId?: string | null;
  readonly from?: Day | null;
  readonly to?: Day | null;
  readonly modalities?: readonly string[] | null;
  readonly accessionNumber?: string | null;
  readonly description?: string | null;
  readonly studyUid?: string | null;
  readonly seriesUid?: string | null;
  readonly sopClassUid?: string | null;
}

/** `level` says whether the modality and description are those of the study or the series. */
export function conditionOf(filter: Filter, level: "study" | "series"): Condition {
  const { patientName, patientId, from, to, modalities, accessionNumber, description } = filter;
  if (from && to && from > to) throw new PublicError("BAD_USER_INPUT", "`from` lies after `to`.");
  if ([from, to].some((day) => day?.startsWith("0000"))) {
    throw new PublicError("BAD_USER_INPUT", "There is no year 0.");
  }
  const uids = [
    [studies.uid, filter.studyUid],
    [series.uid, filter.seriesUid],
    [instances.sopClassUid, filter.sopClassUid],
  ] as const;
  const described = (level === "study" ? studies : series).searchDescription;
  const ofModality = (wanted: readonly string[]): SQL =>
    level === "study"
      ? hasModality(wanted)
      : isOneOf(
          series.modality,
          wanted.map((name) => name.toUpperCase()),
        );
  return and(
    patientName ? (hasWildcard(patientName) ? nameMatches : nameContains)(patientName) : undefined,
    patientId == null ? undefined : matches(patients.patientId, patientId),
    isBetween(studies.date, from, to),
    modalities ? ofModality(modalities) : undefined,
    accessionNumber == null ? undefined : matches(studies.accessionNumber, accessionNumber),
    description
      ? matchesFolded(described, hasWildcard(description) ? description : `*${description}*`)
      : undefined,
    ...uids.map(([column, uid]) => (uid == null ? undefined : isOneOf(column, [uid]))),
  );
}
