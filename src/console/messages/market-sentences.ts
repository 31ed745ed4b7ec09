/** Warnings, refusals and fired alerts. translate-sentence.ts explains the format. */
export const MARKET_SENTENCES = {
  "{code} has no bars for {count} trading days: {spans}.":
    "{code} 종목에 {count}거래일의 시세가 없습니다({spans}).",
  "{code} has no bars for {count} trading day: {spans}.":
    "{code} 종목에 {count}거래일의 시세가 없습니다({spans}).",
  "It was halted, or its history is incomplete and may hide a split.":
    "거래정지 기간이거나 데이터가 빠진 것이며, 그 사이의 액면분할 등은 반영되지 않았을 수 있습니다.",
  "The bars of {code} are not adjusted for a suspected event on {dates}.":
    "{code} 종목의 {dates} 주가 급변은 액면분할 등으로 의심되지만 수정주가에 반영되지 않았습니다.",
  "The indicators of {codes} are not adjusted for a suspected event.":
    "{codes} 종목의 지표에는 액면분할 등으로 의심되는 주가 급변이 반영되지 않았습니다.",
  "No bars are stored for {date}.": "{date}의 시세가 저장되어 있지 않습니다.",
  "The last stored day before it is {date}.": "그 전에 마지막으로 저장된 날은 {date}입니다.",
  "No history is stored yet.": "저장된 시세가 없습니다.",
  "Import some, or run a pipeline.": "시세 파일을 가져오거나 파이프라인을 실행하세요.",
  "{metric} has no value for {count} of {all} stocks on {date}.":
    "{date} 기준 {all}종목 중 {count}종목에 {metric} 값이 없습니다.",
  "{metric} has no value for {count} of {all} stocks on the trading day before {date}, so no crossing can be seen.":
    "{date}의 직전 거래일에 {all}종목 중 {count}종목의 {metric} 값이 없어 돌파 여부를 알 수 없습니다.",
  "The {phrase} is not known for {count} of {all} stocks.":
    "{all}종목 중 {count}종목의 {phrase} 정보가 없습니다.",
  "Import a listing that has it.": "이 정보가 있는 상장 종목 파일을 가져오세요.",
  "It needs {phrase}, and it starts over after the gap in the stored days between {from} and {to}.":
    "{phrase}의 시세가 필요한데, {from} ~ {to} 사이가 비어 있어 그 뒤부터 다시 계산합니다.",
  "It needs {phrase}, and only {count} trading days are stored up to that day.":
    "{phrase}의 시세가 필요한데, 그날까지 {count}거래일만 저장되어 있습니다.",
  "It needs {phrase}, and only 1 trading day is stored up to that day.":
    "{phrase}의 시세가 필요한데, 그날까지 1거래일만 저장되어 있습니다.",
  "Import or backfill earlier days.": "더 이전의 시세를 가져오세요.",
  "It needs {count} trading days.": "{count}거래일의 시세가 필요합니다.",
  "It needs 52 weeks of history.": "52주의 시세가 필요합니다.",
  "Most stocks have fewer unbroken days than that, or prices that did not move.":
    "대부분의 종목은 연속된 시세가 그보다 짧거나 주가 변동이 없었습니다.",
  "Their bars came without {phrase}.": "가져온 시세에 {phrase} 항목이 없습니다.",
  "52 weeks of history": "52주",
  "{count} trading days": "{count}거래일",
  "an opening price": "시가",
  "a high and a low": "고가와 저가",
  "a traded value": "거래대금",
  "a market cap or a share count": "시가총액이나 상장주식수",
  sector: "업종",
  kind: "종목 유형",
  market: "시장",
  "No live prices exist for {codes}.": "{codes} 종목의 실시간 시세가 없습니다.",
  "The source is simulated, codes {code} to {code2}.":
    "지금은 모의 종목({code} ~ {code2})만 실시간 시세가 있습니다.",
  "Set KIS_APP_KEY and KIS_APP_SECRET for real prices.":
    "실제 시세를 받으려면 KIS_APP_KEY와 KIS_APP_SECRET을 설정하세요.",
  "The threshold must not be 0.": "기준값은 0일 수 없습니다.",
  "The threshold must be above 0.": "기준값은 0보다 커야 합니다.",
  "No saved screen has that name.": "그 이름으로 저장한 검색식이 없습니다.",
  "An alert rule watches this screen.": "이 검색식을 쓰는 알림이 있습니다.",
  "Delete the rule first.": "알림을 먼저 삭제하세요.",
  "A note is up to 500 printable characters.": "메모는 500자까지 쓸 수 있습니다.",
  "A server can have {count} alert rules at most.":
    "알림은 서버당 {count}개까지 등록할 수 있습니다.",
  "A volume spike needs the last {count} days of {code}, with trades.":
    "거래량 급증 알림에는 {code} 종목의 최근 {count}일 거래량이 필요합니다.",
  "{stock} is at {number} won, at or above {number2} won{phrase}":
    "현재가 {number}원, 목표가 {number2}원 이상입니다{phrase}",
  "{stock} is at {number} won, at or below {number2} won{phrase}":
    "현재가 {number}원, 목표가 {number2}원 이하입니다{phrase}",
  "{stock} has moved {number}% today, to {number2} won{phrase}":
    "등락률 {number}%, 현재가 {number2}원입니다{phrase}",
  "{stock} has traded {number} times its 20-day mean volume{phrase}":
    "거래량이 20일 평균의 {number}배입니다{phrase}",
  '{stock} entered the screen "{screen}" on {date}.': "{date} “{screen}” 검색식에 편입되었습니다.",
  '{stock} entered the screen "{screen}" on {date} (simulated).':
    "{date} “{screen}” 검색식에 편입되었습니다(모의 데이터).",
  "The connection to the server is back.": "서버에 다시 연결되었습니다.",
  "Events in between may have been lost.": "그 사이의 데이터는 누락되었을 수 있습니다.",
  " (simulated).": "(모의 데이터).",
  "On {date}, the figures of {count} of {all} stocks count from an estimated filing date.":
    "{date} 기준 {all}종목 중 {count}종목의 재무 수치는 추정한 공시일을 따릅니다.",
  "They may have been published or corrected later.":
    "실제로는 더 늦게 공시되었거나 정정되었을 수 있습니다.",
  "No current statement is stored for {count} of them.":
    "그중 {count}종목은 최근 재무제표가 저장되어 있지 않습니다.",
  "Import DART's bulk files, or set DART_API_KEY.":
    "DART 재무정보 일괄 파일을 가져오거나 DART_API_KEY를 설정하세요.",
  "It is not defined for their figures, as with a loss, or a statement or a share class's bar that it needs is not stored.":
    "적자 등으로 계산할 수 없거나 필요한 재무제표나 우선주 등의 시세가 없기 때문입니다.",
};
