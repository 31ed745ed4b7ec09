import { MARKET_SENTENCES } from "./market-sentences.ts";

/**
 * Korean for the server's backtest messages. A backtest repeats a screen's warning, with the days
 * of the screens in front of it.
 */
const REPEATED_SENTENCES = Object.entries(MARKET_SENTENCES)
  .filter(([english]) => english.includes("{count} of {all} stocks"))
  .flatMap(([english, korean]) => [
    [`The screen of {date2}: ${english}`, `{date2} 검색: ${korean}`],
    [
      `The screen of {date2} and {count2} more, up to {date3}: ${english}`,
      `{date2} 외 {count2}회의 검색({date3}까지): ${korean}`,
    ],
  ]);

/** Warnings and refusals of backtests. translate-sentence.ts explains the format. */
export const BACKTEST_SENTENCES: Readonly<Record<string, string>> = {
  ...Object.fromEntries(REPEATED_SENTENCES),
  "No bars are stored for the {count} trading days from {from} to {to}.":
    "{from} ~ {to}의 {count}거래일 시세가 저장되어 있지 않습니다.",
  "No bars are stored for {date}, {dates}.": "시세가 없는 거래일이 있습니다: {date}, {dates}.",
  "The backtest starts on {date}, and the first screen is that of {date2}.":
    "백테스트는 {date}에 시작하며, 첫 종목 선정에는 {date2}의 검색 결과를 씁니다.",
  "The backtest starts on {date}, and the first purchase waits for the next day.":
    "백테스트는 {date}에 시작하며, 첫 매수는 그다음 거래일에 합니다.",
  "Those trading days are skipped.": "이 거래일은 건너뛰었습니다.",
  "The backtest ends early, on {date}, because no later day of its span has bars.":
    "그 뒤의 시세가 없어 백테스트가 {date}에 일찍 끝났습니다.",
  "Many stocks have no bar on {dates}.": "시세가 빠진 종목이 많은 날이 있습니다: {dates}.",
  "Screens of those days see only a part of the market.": "이날은 시장의 일부만 검색했습니다.",
  "Holdings are not adjusted for a suspected event: {list}.":
    "보유 종목에 액면분할 등으로 의심되는 주가 급변이 있습니다: {list}.",
  "Its jump counts as a gain or a loss until you set the event with `adjustmentSet`.":
    "`adjustmentSet`으로 확정하기 전까지는 이 급변을 손익으로 계산합니다.",
  "Some bars of {list} exist only as their source adjusted them.":
    "일부 시세가 수정주가로만 저장된 종목이 있습니다: {list}.",
  "Their prices and shares are not those of the day, and include later splits.":
    "가격과 수량이 당시의 값이 아니며, 이후의 액면분할이 반영되어 있습니다.",
  "Some days have no bar of {list}, which stayed in the portfolio at the last close.":
    "시세가 없는 날에 마지막 종가로 평가한 보유 종목이 있습니다: {list}.",
  "Some bars of {list} have no open, so nothing could be traded on those days.":
    "시가가 없는 날에 매매하지 못한 종목이 있습니다: {list}.",
  "These left when their bars ended, but were delisted only later: {list}.":
    "실제 상장폐지일보다 먼저 시세가 끊겨 그날 매도한 것으로 계산한 종목이 있습니다: {list}.",
  "The missing days may hold a large loss.": "시세가 없는 기간에 큰 손실이 있었을 수 있습니다.",
  "{code} has no bar on {date}, so the benchmark's figures are left out.":
    "{date}의 {code} 지수가 없어 벤치마크 성과를 계산하지 않았습니다.",
  "{code} has no open on {date}, so the benchmark's figures are left out.":
    "{date}의 {code} 지수 시가가 없어 벤치마크 성과를 계산하지 않았습니다.",
  "Import the index's history with `tickscan import --index {code}`.":
    "“파일 가져오기” 탭에서 {code} 지수 파일을 가져오세요.",
  "{code} has no bar on {dates}.": "{code} 지수가 없는 날이 있습니다: {dates}.",
  "Its figures count no change there.": "이날은 지수가 변하지 않은 것으로 계산했습니다.",
  "No bars are stored from {from} to {to}.": "{from} ~ {to}의 시세가 저장되어 있지 않습니다.",
  "{count} stocks match on {date}, so a ranking must say which {count2} to hold.":
    "{date}에 {count}종목이 검색되었습니다. 보유할 {count2}종목을 고를 순위 기준이 필요합니다.",
  "These left as delisted because their bars end, and no delisting file confirms it: {list}.":
    "상장폐지 자료는 없지만 시세가 끊겨 상장폐지로 처리한 종목이 있습니다: {list}.",
  "Some bars of {list} are provisional, so the result may still change.":
    "잠정 시세가 있는 종목이 있어 결과가 바뀔 수 있습니다: {list}.",
  "{count} backtests are running and {count2} are waiting.":
    "백테스트 {count}건이 실행 중이고 {count2}건이 대기 중입니다.",
  "Try again shortly.": "잠시 후 다시 시도하세요.",
  "A backtest may span {count} years at most.": "백테스트 기간은 {count}년을 넘을 수 없습니다.",
  "{count} rebalances of {count2} stocks are {count3} picks, and the limit is {count4}.":
    "{count2}종목을 {count}번 리밸런싱하면 {count3}건을 선정하게 되어 한도인 {count4}건을 넘습니다.",
  "Hold fewer stocks, rebalance less often, or shorten the span.":
    "보유 종목 수나 리밸런싱 횟수, 기간을 줄이세요.",
};
