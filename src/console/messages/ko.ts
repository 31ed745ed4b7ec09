import type { Korean } from "../i18n/define-texts.ts";
import type { en } from "./en.ts";

export const ko: Korean<typeof en> = {
  "server.BAD_REQUEST": "서버가 요청을 읽지 못했습니다.",
  "server.BAD_USER_INPUT": "입력한 값을 사용할 수 없습니다.",
  "server.CONFLICT": "현재 상태에서는 할 수 없는 작업입니다.",
  "server.DATABASE_ERROR": "데이터베이스에서 오류가 발생했습니다.",
  "server.DATABASE_TIMEOUT": "데이터베이스가 제한 시간 안에 응답하지 않았습니다.",
  "server.DATABASE_UNAVAILABLE": "데이터베이스에 연결할 수 없습니다.",
  "server.DISK_FULL": "서버의 디스크 공간이 부족합니다.",
  "server.FORBIDDEN": "이 작업을 할 권한이 없습니다.",
  "server.GRAPHQL_PARSE_FAILED": "서버가 쿼리를 읽지 못했습니다.",
  "server.GRAPHQL_VALIDATION_FAILED": "서버가 지원하지 않는 쿼리입니다. 페이지를 새로 고쳐 보세요.",
  "server.INTERNAL_SERVER_ERROR": "서버에서 오류가 발생했습니다. 서버 로그를 확인하세요.",
  "server.INVALID": "입력한 값을 사용할 수 없습니다.",
  "server.LIMIT_EXCEEDED": "요청이 서버의 한도를 넘었습니다.",
  "server.NETWORK": "서버에 연결할 수 없습니다.",
  "server.NOT_FOUND": "요청한 항목을 찾을 수 없습니다.",
  "server.NOT_SUPPORTED": "지원하지 않는 요청입니다.",
  "server.NO_STREAM_PLACE": "실시간 시세를 받을 수 있는 종목 수를 넘었습니다.",
  "server.OVERLOADED": "서버에 요청이 몰려 있습니다. 잠시 후 다시 시도하세요.",
  "server.PERSISTED_QUERY_NOT_FOUND":
    "서버에 저장된 쿼리가 없습니다. 쿼리 본문과 함께 다시 보내세요.",
  "server.RATE_LIMITED": "요청이 너무 잦습니다. 잠시 후 다시 시도하세요.",
  "server.SLOW_CONSUMER": "수신 속도가 느려 실시간 연결이 끊겼습니다.",
  "server.TRADE_GAP": "일부 체결이 누락되었을 수 있습니다.",
  "server.UNAUTHENTICATED": "API 키가 없거나 올바르지 않습니다.",
  "server.UPSTREAM_REFUSED": "데이터 제공처가 요청을 거부했습니다.",
  "server.UPSTREAM_UNAVAILABLE": "데이터 제공처에 연결할 수 없습니다.",
  "server.DICOM_IRREGULAR": "DICOM 표준에 맞지 않는 부분이 있는 파일입니다.",
  "server.HISTORY_GAP":
    "시세가 없는 거래일이 있습니다. 거래정지 기간이거나 데이터가 빠진 것이며, 그 사이의 액면분할 등은 반영되지 않았을 수 있습니다.",
  "server.INCOMPLETE_HISTORY": "빠진 시세를 받아 오지 못해 저장된 시세만 표시합니다.",
  "server.MISSING_VALUES":
    "값이 없는 종목이 많은 지표가 있습니다. 값이 없는 종목은 그 조건을 만족하지 않는 것으로 봅니다.",
  "server.NO_DATA": "그날의 데이터가 저장되어 있지 않습니다.",
  "server.NOT_RAW": "일부 시세는 수정주가로 입력되어 수정주가 그대로 표시합니다.",
  "server.SUSPECTED_EVENT":
    "액면분할 등으로 의심되는 주가 급변이 있으며, 수정주가와 지표에 반영되지 않았습니다.",
  "server.UPGRADING":
    "업그레이드 후 수정주가를 다시 확인하는 중입니다. 일부 값이 바뀔 수 있습니다.",
  "server.CANCELLED": "요청이 취소되었습니다.",
  "server.ASSUMED_DELISTING": "시세가 끊긴 종목은 상장폐지된 것으로 가정했습니다.",
  "server.ESTIMATED_FILING_DATE": "공시일을 알 수 없는 재무제표는 추정한 공시일을 사용했습니다.",
  "server.LATEST_ATTRIBUTES": "업종과 종목 유형은 당시가 아닌 현재의 정보를 사용했습니다.",
  "server.NO_DIVIDENDS": "수익률에 배당은 포함되지 않았습니다.",
  "server.NOT_FINAL": "아직 확정되지 않은 잠정 시세가 포함되어 있습니다.",
  "server.SIMULATED": "모의 데이터로 계산한 결과입니다. 절대 매매에 사용하지 마세요.",
  "server.SURVIVORS_ONLY":
    "상장폐지 종목의 시세가 없어 성과가 실제보다 좋게 나올 수 있습니다(생존 편향).",
};
