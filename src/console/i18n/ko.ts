import type { Korean } from "./define-texts.ts";
import type { en } from "./en.ts";

export const ko: Korean<typeof en> = {
  seconds: "{{seconds}}초",
  minutes: "{{minutes}}분 {{seconds}}초",
  hours: "{{hours, number}}시간 {{minutes}}분",
};
