// Matches text against a name as Korean is typed: by syllables, by initial consonants (초성), and
// with a last syllable that is not finished yet.
import { disassemble, getChoseong } from "es-hangul";

/** One letter, digit or syllable. `jamo` is what is typed for it: ㄷㅏㄹㄱ for 닭. */
export interface Letter {
  readonly text: string;
  readonly jamo: string;
}

/** Where typed text was found in a name. */
export interface NameMatch {
  readonly isAtStart: boolean;
  /** False when it matched only by initial consonants or by an unfinished syllable. */
  readonly isLiteral: boolean;
}

const LONE_JAMO = /[ㄱ-ㅣ]+/g;
/** NFKC would join these into syllables, so they are left as they are. */
const NOT_LONE_JAMO = /[^ㄱ-ㅣ]+/g;
/** Unicode's other form of the initial consonants, which decomposed text uses. */
const CONJOINING_INITIAL = /[\u1100-\u1112]/g;

/** Hangul has 11,172 syllables, so the map stays small. */
const syllables = new Map<string, Letter>();

/** Keeps only letters and digits, in lower case and in one Unicode form. */
export function normalizeName(text: string): string {
  return (
    text
      .replace(NOT_LONE_JAMO, (part) => part.normalize("NFKC"))
      .replace(CONJOINING_INITIAL, (initial) => getChoseong(initial))
      // A keyboard joins the initials ㅂ and ㅅ into ㅄ.
      .replace(LONE_JAMO, (jamo) => disassemble(jamo))
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]/gu, "")
  );
}

export function lettersOf(normalized: string): Letter[] {
  return Array.from(normalized, (text) => {
    if (text < "가" || text > "힣") return { text, jamo: text };
    const letter = syllables.get(text) ?? { text, jamo: disassemble(text) };
    syllables.set(text, letter);
    return letter;
  });
}

/** The best match of `typed` in `name`: one at the start, or else a literal one, or else any. */
export function matchName(
  name: readonly Letter[],
  typed: readonly Letter[],
): NameMatch | undefined {
  let best: NameMatch | undefined;
  for (let start = 0; start + typed.length <= name.length; start++) {
    if (!matchesAt(name, typed, start)) continue;
    const isLiteral = typed.every(({ text }, index) => text === name[start + index]?.text);
    best = { isAtStart: start === 0, isLiteral };
    if (best.isAtStart || isLiteral) break;
  }
  return best;
}

function matchesAt(name: readonly Letter[], typed: readonly Letter[], start: number): boolean {
  for (let index = 0; index < typed.length; index++) {
    const [wanted, letter] = [typed[index], name[start + index]];
    if (!wanted || !letter || wanted.jamo[0] !== letter.jamo[0]) return false;
    const isInitialOnly = wanted.jamo.length === 1;
    if (isInitialOnly || wanted.text === letter.text) continue;
    // While 현대차 is typed, the keyboard shows 현댗: the last consonant belongs to the next syllable.
    const nameJamo = letter.jamo + (name[start + index + 1]?.jamo ?? "");
    return index === typed.length - 1 && nameJamo.startsWith(wanted.jamo);
  }
  return true;
}
