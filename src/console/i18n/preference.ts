import { bestLanguage, i18n, type Language } from "./language.ts";

const LANGUAGE_STORAGE_NAME = "tickscan.language";

/** Applies the language that the user chose earlier, or else the browser's language. */
export function restoreLanguage(): void {
  const chosen = localStorage.getItem(LANGUAGE_STORAGE_NAME) ?? "";
  showLanguage(bestLanguage([chosen, ...navigator.languages]));
}

export function chooseLanguage(language: Language): void {
  localStorage.setItem(LANGUAGE_STORAGE_NAME, language);
  showLanguage(language);
}

function showLanguage(language: Language): void {
  document.documentElement.lang = language;
  void i18n.changeLanguage(language);
}
