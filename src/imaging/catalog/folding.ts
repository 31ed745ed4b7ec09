// "Folding" normalises text for searching, so that letter case and Unicode form do not matter.
const UNSPACED_SCRIPT = /[\p{sc=Hangul}\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/u;

/** Letter case is folded here because PostgreSQL's own folding depends on the database's locale. */
export const fold = (text: string): string =>
  text.normalize("NFKC").toLowerCase().replaceAll("ς", "σ").replaceAll("ß", "ss");

/**
 * A name's groups (alphabetic, ideographic and phonetic), with single spaces between their parts.
 * `Doe^Jane^^` and `doe, jane` give the same result.
 */
export const foldName = (name: string): string[] =>
  fold(name)
    .split("=")
    .map((group) => group.replaceAll(/[\s^,]+/g, " ").trim())
    .filter(Boolean);

/** Korean, Chinese and Japanese names are also written as one word: 홍^길동 is 홍길동. */
const joinParts = (group: string): string =>
  UNSPACED_SCRIPT.test(group) ? group.replaceAll(" ", "") : group;

/** A name's groups, in the form that is the same however the name is written. */
export const comparableName = (name: string | null): string[] =>
  foldName(name ?? "").map(joinParts);

/** The ways to write a group that comes from `foldName`. */
export const spellingsOf = (group: string): string[] =>
  joinParts(group) === group ? [group] : [group, joinParts(group)];

/** Every spelling that a search may match, each between `=` signs. */
export const searchName = (name: string | null): string =>
  `=${foldName(name ?? "")
    .flatMap(spellingsOf)
    .join("=")}=`;

/** Adds to the search name `own` the spellings in `other` that differ from it only by spaces. */
export function withSpellingsFrom(own: string, other: string): string {
  const known = own.split("=");
  const added = other
    .split("=")
    .filter((spelling) => !known.includes(spelling) && known.includes(joinParts(spelling)));
  return own + added.map((spelling) => `${spelling}=`).join("");
}
