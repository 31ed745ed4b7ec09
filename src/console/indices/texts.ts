import { defineTexts } from "../i18n/define-texts.ts";
import { en } from "./en.ts";
import { ko } from "./ko.ts";

// This folder's texts. `t` translates a plain text, and `rich` a text with tags.
export const { t, rich } = defineTexts("indices", en, ko);
