import { defineTexts } from "./define-texts.ts";
import { en } from "./en.ts";
import { ko } from "./ko.ts";

export const { t, rich, fromServer } = defineTexts("i18n", en, ko);
