import { defineTexts } from "../i18n/define-texts.ts";
import { en } from "./en.ts";
import { ko } from "./ko.ts";

// Translation functions for this folder's texts.
export const { t, tWithTags, translateServerText } = defineTexts("chart", en, ko);
