import { defineTexts } from "../i18n/define-texts.ts";
import { en } from "./en.ts";
import { ko } from "./ko.ts";

export const { t } = defineTexts("backtest", en, ko);
