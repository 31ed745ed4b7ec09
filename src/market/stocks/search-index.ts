import { convertQwertyToHangul } from "es-hangul";
import { mapInSlices } from "../../platform/async.ts";
import type { Stock } from "../types.ts";
import { koreanReadingOf } from "./korean-reading.ts";
import { type Letter, lettersOf, matchName, normalizeName } from "./name-match.ts";

export interface SearchableStock {
  readonly stock: Stock;
  readonly isListed: boolean;
  readonly fullName: string | null;
  readonly englishName: string | null;
}

/** How well a stock matches. The best comes first. */
const RANK = { exact: 0, exactOtherName: 1, exactDelisted: 2, good: 3, weak: 4 } as const;

/** The legal form and the share class in a registered name. People seldom type them. */
const KOREAN_NAME_AFFIXES = /\(주\)|㈜|주식회사|보통주$/g;
const ENGLISH_LEGAL_FORM = /([ ,.]+(co|ltd|inc|corp|corporation|company|limited))+\.?$/i;
/** The letters that brokers and Yahoo add to a code: `A005930` or `005930.KS`. */
const CODE_AFFIXES = /^a(?=\d)|(?<=^a?\d\w{5})k[sq]$/g;
/** Shorter text is more likely an abbreviation than Korean typed in English mode. */
const QWERTY_WORD = /^[a-z]{4,}$/i;

interface Entry {
  readonly stock: Stock;
  readonly isListed: boolean;
  /** The code, the short name and the ISIN, normalized. */
  readonly keys: readonly string[];
  /** The full name, the English name and the Korean reading, normalized, in all their forms. */
  readonly otherKeys: readonly string[];
  readonly code: string;
  readonly name: readonly Letter[];
  readonly otherNames: readonly (readonly Letter[])[];
}

interface Query {
  readonly text: string;
  readonly code: string;
  readonly letters: readonly Letter[];
}

/** The stocks' codes and names in memory, prepared for search. */
export class SearchIndex {
  private constructor(private readonly entries: readonly Entry[]) {}

  /** @param stocks In the order that decides between equal matches. */
  static async of(stocks: readonly SearchableStock[]): Promise<SearchIndex> {
    return new SearchIndex(await mapInSlices(stocks, entryOf));
  }

  /** Exact matches come first. A delisted stock is found only by an exact match. */
  find(typed: string, limit: number): Stock[] {
    // The text may be pasted from a disclosure, or typed with the keyboard left in English mode.
    const attempts = new Set([
      typed,
      typed.replace(KOREAN_NAME_AFFIXES, ""),
      retypeInHangul(typed),
    ]);
    for (const text of attempts) {
      const found = this.#findText(normalizeName(text), limit);
      if (found.length > 0) return found;
    }
    return [];
  }

  #findText(text: string, limit: number): Stock[] {
    if (text === "") return [];
    const query = { text, code: text.replace(CODE_AFFIXES, ""), letters: lettersOf(text) };
    const byRank = Object.values(RANK).map((): Stock[] => []);
    for (const entry of this.entries) {
      const rank = rankOf(entry, query);
      if (rank !== undefined) byRank[rank]?.push(entry.stock);
    }
    return byRank.flatMap((stocks) => stocks.slice(0, limit)).slice(0, limit);
  }
}

/** What the same keys give in Korean mode: 삼성 for `tkatjd`. Other text is returned unchanged. */
function retypeInHangul(typed: string): string {
  const keys = typed.replaceAll(" ", "");
  if (!QWERTY_WORD.test(keys)) return typed;
  try {
    return convertQwertyToHangul(keys);
  } catch {
    // es-hangul throws for keys that cannot form syllables, such as two vowels at the start.
    return typed;
  }
}

function entryOf({ stock, isListed, fullName, englishName }: SearchableStock): Entry {
  const code = stock.code.toLowerCase();
  const name = normalizeName(stock.name ?? "");
  const otherNames = [
    fullName?.replace(KOREAN_NAME_AFFIXES, ""),
    englishName?.replace(ENGLISH_LEGAL_FORM, ""),
    koreanReadingOf(stock.name ?? ""),
  ].flatMap((text) => (text ? normalizeName(text) : []));
  const asRegistered = [fullName, englishName].flatMap((text) => (text ? normalizeName(text) : []));
  return {
    stock,
    isListed,
    keys: [code, name, stock.isin?.toLowerCase() ?? ""],
    otherKeys: [...otherNames, ...asRegistered],
    code,
    name: lettersOf(name),
    otherNames: otherNames.filter((text) => text !== name).map(lettersOf),
  };
}

/** Undefined if the stock does not match. */
function rankOf(entry: Entry, { text, code, letters }: Query): number | undefined {
  const isExact = entry.code === code || entry.keys.includes(text);
  const isExactOtherName = entry.otherKeys.includes(text);
  if (!entry.isListed) return isExact || isExactOtherName ? RANK.exactDelisted : undefined;
  if (isExact) return RANK.exact;
  if (isExactOtherName) return RANK.exactOtherName;

  // A match is literal unless it relies on initial consonants or an unfinished syllable.
  const inName = matchName(entry.name, letters);
  if (inName?.isAtStart || inName?.isLiteral || entry.code.startsWith(code)) return RANK.good;
  let isWeak = inName !== undefined || entry.code.includes(text);
  for (const name of entry.otherNames) {
    const match = matchName(name, letters);
    if (match?.isAtStart) return RANK.good;
    isWeak ||= match !== undefined;
  }
  // The text may include a part of the legal form, as in "Samsung Electronics Co".
  isWeak ||= entry.otherKeys.some((key) => key.startsWith(text));
  return isWeak ? RANK.weak : undefined;
}
