import type { Korean } from "../i18n/define-texts.ts";
import type { en } from "./en.ts";

export const ko: Korean<typeof en> = {
  title: "과거 시세 받기",
  needsKeys:
    "여러 해의 시세를 한 번에 받으려면 <code>.env</code>에 <code>KRX_API_KEY</code>를 넣고 서버를 다시 시작하세요. <code>KIS_APP_KEY</code>와 <code>KIS_APP_SECRET</code>으로도 되지만 상장폐지 종목은 빠집니다.",
  yearsBack: "기간",
  years: "최근 {{count, number}}년",
  source: "데이터 제공처",
  from: "시작일",
  to: "종료일",
  loaded: "받은 양",
  "loaded.DAY": "{{total, number}}일 중 {{done, number}}일",
  "loaded.STOCK": "{{total, number}}종목 중 {{done, number}}종목",
  calls: "남은 호출 수(예상)",
  time: "남은 시간(예상)",
  quotaWaits:
    "하루 호출 한도를 넘으므로 자정까지 {{count, number}}번 기다립니다. 예상 시간에는 이 대기 시간이 빠져 있습니다.",
  waitingForQuota: "오늘의 호출 한도를 모두 썼습니다. 자정이 지나면 자동으로 이어서 받습니다.",
  noDelistedStocks:
    "KIS만으로는 상장폐지 종목과 과거 시가총액을 받을 수 없습니다. 백테스트 성과가 실제보다 좋게 나오고, 과거 날짜의 PER도 없습니다. <code>KRX_API_KEY</code>를 설정하면 둘 다 받을 수 있습니다.",
  statementDays:
    "이어서 DART 재무제표를 시가총액이 큰 회사부터 약 {{count, number}}일에 걸쳐 받습니다.",
  noStatements:
    "PER 등 재무 지표를 보려면 <code>DART_API_KEY</code>도 설정하거나 DART 일괄다운로드 파일을 가져오세요.",
  start: "과거 시세 받기",
  resume: "이어서 받기",
  cancel: "중단",
  progress: "진행률",
  log: "로그 보기",
  continuesInBackground: "이 페이지를 닫아도 서버가 계속 받습니다.",
  succeeded: "{{from}}부터의 시세를 받았습니다({{loaded}}).",
  stopped: "이미 받은 시세는 그대로 남아 있습니다. 나머지만 이어서 받을 수 있습니다.",
  stepFailed: "{{step}} 단계 실패",
  retryAt: "{{time}}에 다시 시도합니다.",
  "step.prices": "시세",
  "step.indicators": "지표 계산",
  "step.indices": "지수",
  "step.statements": "재무제표",
};
