const UNSAFE_CHARACTER = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const SHORT_ESCAPES: Readonly<Record<string, string>> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/**
 * Makes text from a file safe to show. Characters that control a terminal or reorder a line become
 * JSON escapes, or `replacement` if it is given.
 */
export function printable(text: string, replacement?: string): string {
  return text.replace(UNSAFE_CHARACTER, (character) => replacement ?? escapeAsJson(character));
}

function escapeAsJson(character: string): string {
  return SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}
