import { currentLanguage } from "../i18n/language.ts";
import { translateServerText } from "./texts.ts";
import { translateSentence } from "./translate-sentence.ts";

/** An error, a warning, or a line of a report. */
export interface Problem {
  readonly code?: string;
  readonly message: string;
}

export interface TranslatedMessage {
  readonly text: string;
  /** The original English message, when `text` is a translation. */
  readonly detail?: string;
  /** Whether `text` says all that `detail` does. */
  readonly isComplete?: boolean;
}

/**
 * Returns a server message in the user's language. Each sentence is translated separately. If the
 * first sentence, which is the most important, has no translation, a general text for the error
 * code is used instead.
 */
export function translateMessage({ code, message }: Problem): TranslatedMessage {
  if (currentLanguage() === "en") return { text: message };
  const sentences = message.split(/(?<=\.) (?=[A-Z\d])/);
  const translations = sentences.map(translateSentence);
  const byCode = code && translateServerText(code);
  if (byCode && translations.includes(undefined)) {
    const text = translations[0] ? translations.filter(Boolean).join(" ") : byCode;
    return { text, detail: message };
  }
  const text = sentences.map((sentence, index) => translations[index] ?? sentence).join(" ");
  return text === message ? { text } : { text, detail: message, isComplete: true };
}
