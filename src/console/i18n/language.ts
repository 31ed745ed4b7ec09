import { createInstance } from "i18next";

/** Each language's name, written in that language. */
export const LANGUAGES = { en: "English", ko: "한국어" } as const;

export type Language = keyof typeof LANGUAGES;

export const i18n = createInstance();

void i18n.init({
  lng: "en",
  fallbackLng: "en",
  resources: {},
  initAsync: false,
  // Keys are not nested, so a dot or a colon is an ordinary character in them.
  keySeparator: false,
  nsSeparator: false,
  // React escapes the text when it renders it.
  interpolation: { escapeValue: false },
});

export const currentLanguage = (): Language => (i18n.language === "ko" ? "ko" : "en");

/** The first of the language tags, such as `ko-KR`, that the console supports. English otherwise. */
export function bestLanguage(tags: readonly string[]): Language {
  const names = tags.map((tag) => tag.toLowerCase().split("-")[0] ?? "");
  return names.find((name): name is Language => Object.hasOwn(LANGUAGES, name)) ?? "en";
}
