import type { Korean } from "../i18n/define-texts.ts";
import type { en } from "./en.ts";

export const ko: Korean<typeof en> = {
  indices: "주요 지수",
  "index.KOSPI": "코스피",
  "index.KOSDAQ": "코스닥",
  "index.KOSPI200": "코스피 200",
  noLevel: "지수 정보 없음",
  noSource:
    "실시간 지수에는 KIS 키가 필요합니다. 일별 종가는 KRX 키로 받거나 <import>파일에서 가져올</import> 수 있습니다.",
};
