import type { Korean } from "../i18n/define-texts.ts";
import type { en } from "./en.ts";

export const ko: Korean<typeof en> = {
  outOfDate: "최신 정보가 아닐 수 있습니다",
  tryAgain: "다시 시도",
  loading: "불러오는 중",
  showMore: "더 보기",
  dropFiles: "여기에 파일 놓기",
  chooseFiles: "파일 선택",
  needsScope: "{{scope}} 권한이 있는 키가 필요합니다",
  notAnAmount: "읽을 수 없는 숫자",
  unreadableAmount:
    "1,500, 7만, 5천억, 1조 5000억처럼 입력하세요. 마지막 단위도 빼지 말고 적어 주세요.",
};
