const UNSPACED_SCRIPT = /[\p{sc=Hangul}\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]/u;

/** Letter case is folded here because PostgreSQL's own folding depends on the database's locale. */
export const fold = (text: string): string =>
  text.normalize("NFKC").toLowerCase().replaceAll("ς", "σ").replaceAll("ß", "ss");

/**
 * A name's groups, with single spaces between their parts: `Doe^Jane^^` and `doe, jane` are one.
 */
export const foldName = (name: string): string[] =>
  fold(name)
    .split("=")
    .map((group) => group.replaceAll(/[\s^,]+/g, " ").trim())
    .filter(Boolean);

/** Every spelling that a search may match, each between `=` signs. 홍^길동 is also written 홍길동. */
export function searchName(name: string | null): string {
  const spellings = foldName(name ?? "").flatMap((group) =>
    UNSPACED_SCRIPT.test(group) && group.includes(" ") ? [group, group.replaceAll(" ", "")] : group,
  );
  return `=${spellings.join("=")}=`;
}
