import { defineTexts } from "../i18n/define-texts.ts";
import { en } from "./en.ts";
import { ko } from "./ko.ts";

// This folder's texts. `t` translates a plain text.
export const { t } = defineTexts("backtest", en, ko);
