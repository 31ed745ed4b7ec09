import { defineTexts } from "./define-texts.ts";
import { en } from "./en.ts";
import { ko } from "./ko.ts";

// Translation functions for this folder's texts.
export const { t, tWithTags, translateServerText } = defineTexts("i18n", en, ko);
