import { defineTexts } from "../i18n/define-texts.ts";
import { en } from "./en.ts";
import { ko } from "./ko.ts";

// This folder's texts. `t` translates a plain text, `rich` a text with tags, and `fromServer` a
// text that the server sent.
export const { t, rich, fromServer } = defineTexts("messages", en, ko);
