import { formatNumber } from "../format.ts";
import { i18n } from "../i18n/language.ts";
import { BACKTEST_SENTENCES } from "./backtest-sentences.ts";
import { IMPORT_SENTENCES } from "./import-sentences.ts";
import { MARKET_SENTENCES } from "./market-sentences.ts";

/**
 * English sentences and phrases of the server, each with its Korean. `{name}` stands for a value,
 * such as a date, or for another phrase of the list.
 */
export type Sentences = Readonly<Record<string, string>>;

export const SENTENCES: Sentences = {
  ...MARKET_SENTENCES,
  ...IMPORT_SENTENCES,
  ...BACKTEST_SENTENCES,
};

/** Matching a pattern with many values against a very long text would be slow. */
const MAX_LENGTH = 600;
const PLACEHOLDER = /\{(\w+)\}/g;
/** A value with one of these names is a single word, and is never translated. */
const SINGLE_WORD_PLACEHOLDER = /^(code|count|all|line|date|from|to|number)\d?$/;

function patternOf(english: string): RegExp {
  const source = english
    .replace(/[.*+?^$()|[\]\\]/g, "\\$&")
    .replace(
      PLACEHOLDER,
      (_, name) => `(?<${name}>${SINGLE_WORD_PLACEHOLDER.test(name) ? "\\S" : "."}+?)`,
    );
  return new RegExp(`^${source}$`);
}

const fixedLength = (english: string): number => english.replace(PLACEHOLDER, "").length;

// The pattern with the most fixed text is tried first, because it is the most specific.
const PATTERNS = Object.entries(SENTENCES)
  .sort(([a], [b]) => fixedLength(b) - fixedLength(a))
  .map(([english, korean]) => ({ pattern: patternOf(english), korean }));

/** The Korean for one of the server's sentences, or undefined if it is not in the list. */
export function translateSentence(sentence: string): string | undefined {
  if (sentence.length > MAX_LENGTH) return undefined;
  for (const { pattern, korean } of PATTERNS) {
    const match = pattern.exec(sentence);
    if (match) {
      return korean.replace(PLACEHOLDER, (_, name) =>
        translateValue(name, match.groups?.[name] ?? ""),
      );
    }
  }
  return undefined;
}

/** Only a value named `phrase…` is the server's own wording. Any other may be the user's text. */
function translateValue(name: string, value: string): string {
  if (/^(count|all)\d?$/.test(name) && /^\d+$/.test(value)) return formatNumber(Number(value));
  if (name === "metric") return metricLabel(value);
  if (name === "spans") {
    return value.replaceAll(" to ", " ~ ").replace(/, and (\d+) earlier gaps$/, " 외 $1곳");
  }
  if (name === "list" || name === "dates") {
    return value.replaceAll(" on ", " ").replace(/ and (\d+) more$/, " 외 $1건");
  }
  return name.startsWith("phrase") ? (translateSentence(value) ?? value) : value;
}

const metricLabel = (name: string): string =>
  i18n.t(`server.label.${name}`, { ns: "screener", defaultValue: name });
