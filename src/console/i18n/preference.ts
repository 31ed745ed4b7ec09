import { bestLanguage, i18n, type Language } from "./language.ts";

const LANGUAGE_ITEM = "tickscan.language";

/** Starts in the language that was chosen in this browser, or else in the browser's own. */
export function restoreLanguage(): void {
  const chosen = localStorage.getItem(LANGUAGE_ITEM) ?? "";
  showLanguage(bestLanguage([chosen, ...navigator.languages]));
}

export function chooseLanguage(language: Language): void {
  localStorage.setItem(LANGUAGE_ITEM, language);
  showLanguage(language);
}

function showLanguage(language: Language): void {
  document.documentElement.lang = language;
  void i18n.changeLanguage(language);
}
