import { currentLanguage } from "../i18n/language.ts";
import { fromServer } from "./texts.ts";
import { translateSentence } from "./translate-sentence.ts";

/** An error, a warning, or a line of a report. */
export interface Problem {
  readonly code?: string;
  readonly message: string;
}

export interface Explanation {
  readonly text: string;
  /** The server's own words, when `text` is a translation. */
  readonly detail?: string;
  /** Whether `text` says all that `detail` does. */
  readonly isComplete?: boolean;
}

/**
 * Returns a server message in the user's language. It translates the known sentences if the first
 * one, which has the facts, is among them. Otherwise it explains the error code.
 */
export function explain({ code, message }: Problem): Explanation {
  if (currentLanguage() === "en") return { text: message };
  const sentences = message.split(/(?<=\.) (?=[A-Z\d])/);
  const translations = sentences.map(translateSentence);
  const byCode = code && fromServer(code);
  if (byCode && translations.includes(undefined)) {
    const text = translations[0] ? translations.filter(Boolean).join(" ") : byCode;
    return { text, detail: message };
  }
  const text = sentences.map((sentence, index) => translations[index] ?? sentence).join(" ");
  return text === message ? { text } : { text, detail: message, isComplete: true };
}
