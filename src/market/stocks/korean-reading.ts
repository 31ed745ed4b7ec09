// Many names have Latin letters, which people type as they say them: 엘지전자 for LG전자.

const LETTER_NAMES =
  "에이 비 씨 디 이 에프 지 에이치 아이 제이 케이 엘 엠 엔 오 피 큐 알 에스 티 유 브이 더블유 엑스 와이 제트".split(
    " ",
  );
/** Brands that are said as a word. No listing gives their Korean spelling. */
const WORDS: ReadonlyMap<string, string> = new Map([
  ["NAVER", "네이버"],
  ["POSCO", "포스코"],
  ["S-Oil", "에쓰오일"],
  ["KODEX", "코덱스"],
  ["TIGER", "타이거"],
]);
/** The brand or the abbreviation at the start of a name. */
const LATIN_START = /^[A-Z][A-Za-z&-]*/;
/** A longer sequence of capitals is usually a word, and is not said letter by letter. */
const ABBREVIATION = /^[A-Z&]{1,4}$/;

/** The name with its leading Latin letters in Hangul. Undefined if their reading is not known. */
export function koreanReadingOf(name: string): string | undefined {
  const latin = LATIN_START.exec(name)?.[0] ?? "";
  const reading = WORDS.get(latin) ?? (ABBREVIATION.test(latin) ? spell(latin) : undefined);
  return reading && reading + name.slice(latin.length);
}

function spell(abbreviation: string): string {
  return abbreviation.replace(/./g, (letter) =>
    letter === "&" ? "앤" : (LETTER_NAMES[letter.charCodeAt(0) - "A".charCodeAt(0)] ?? letter),
  );
}
