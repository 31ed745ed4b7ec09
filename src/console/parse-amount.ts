const DIGITS = String.raw`(?:(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)`;
const LATIN_AMOUNT = new RegExp(String.raw`^(${DIGITS})(?:e([+-]?\d+))?\s*([kmbt]?)$`);
const LATIN_EXPONENTS: Readonly<Record<string, number>> = { k: 3, m: 6, b: 9, t: 12 };

/** Korean counts in groups of four digits. 천, 백 and 십 count within a group. */
const KOREAN_GROUPS = /^(?:([^조]+)조)?(?:([^억]+)억)?(?:([^만]+)만)?(.*)$/;
const GROUP_EXPONENTS = [12, 8, 4, 0];
const KOREAN_GROUP = new RegExp(
  `^(?:(${DIGITS}|)천)?(?:(${DIGITS}|)백)?(?:(${DIGITS}|)십)?(${DIGITS})?$`,
);
const PLACE_EXPONENTS = [3, 2, 1, 0];

/** One part of a Korean amount: `5천억` has the digits 5 and the exponent 11. */
interface Term {
  readonly digits: string;
  readonly exponent: number;
}

/**
 * Reads `1,500`, `2.5b`, `7만`, `5천억` or `1조 5000억`, with or without the field's `unit` after it.
 * Returns undefined for any other text, and for an amount that people read in two ways.
 */
export function parseAmount(text: string, unit = "원"): number | undefined {
  const typed = toHalfWidth(text).trim().toLowerCase().replace("−", "-");
  const signed = typed.endsWith(unit) ? typed.slice(0, typed.length - unit.length) : typed;
  const unsigned = signed.replace(/^[+-]/, "").trim();
  const magnitude = parseLatin(unsigned) ?? parseKorean(unsigned);
  if (magnitude === undefined || !Number.isFinite(magnitude)) return undefined;
  return signed.startsWith("-") ? -magnitude : magnitude;
}

/** A Korean keyboard can type full-width digits and signs, such as ７. */
const toHalfWidth = (text: string): string =>
  text.replace(/[！-～]/g, (wide) => wide.normalize("NFKC"));

/** The unit is added to the exponent, because 1.1 * 1e8 is not exactly 110,000,000. */
const valueOfTerm = ({ digits, exponent }: Term): number =>
  Number(`${digits.replaceAll(",", "")}e${exponent}`);

function parseLatin(text: string): number | undefined {
  const [, digits, power = "0", suffix = ""] = LATIN_AMOUNT.exec(text) ?? [];
  if (!digits) return undefined;
  return valueOfTerm({ digits, exponent: Number(power) + (LATIN_EXPONENTS[suffix] ?? 0) });
}

function parseKorean(text: string): number | undefined {
  const joined = text.replace(/\s*([조억만천백십])\s*/g, "$1");
  const [, ...groups] = KOREAN_GROUPS.exec(joined) ?? [];
  const [jo, eok, man, ones] = groups;
  // In speech, 1억 5천 means 1억 5천만, and 7만 5 means 7만 5천.
  const omitsUnit = (ones && !man && (jo || eok)) || /[만천백]\d(?:[조억만]|$)/.test(joined);
  if (omitsUnit) return undefined;

  const terms: Term[] = [];
  for (const [group, groupExponent] of GROUP_EXPONENTS.entries()) {
    const places = KOREAN_GROUP.exec(groups[group] ?? "")?.slice(1);
    if (!places) return undefined;
    for (const [place, placeExponent] of PLACE_EXPONENTS.entries()) {
      const digits = places[place];
      if (digits === undefined) continue;
      // A unit without a digit means one: 천억 is 1천억.
      terms.push({ digits: digits || "1", exponent: groupExponent + placeExponent });
    }
  }
  if (terms.length === 0 || !isDescending(terms)) return undefined;
  return terms.reduce((sum, term) => sum + valueOfTerm(term), 0);
}

/** False if two terms overlap, as in `1조 15000억` or `1.5조 3억`. */
function isDescending(terms: readonly Term[]): boolean {
  return terms.every((term, index) => {
    const next = terms[index + 1];
    return !next || (!term.digits.includes(".") && valueOfTerm(next) < 10 ** term.exponent);
  });
}
