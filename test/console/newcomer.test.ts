import { expect, test } from "vitest";
import { startApp, startKis } from "../support/app.ts";
import { setSeoulClock } from "../support/clock.ts";
import { file } from "../support/dart/filings.ts";
import { DartStandIn } from "../support/dart/stand-in.ts";
import { barsOf, tradingDays } from "../support/history.ts";
import { masterFiles, tradeFrame } from "../support/kis/payloads.ts";
import { asKisStocks, startKrx } from "../support/pipelines.ts";
import { describeWith } from "../support/requirements.ts";
import { expectRows, expectText, openConsole, panel, press } from "./support.ts";

const LAST_DAY = "2025-07-07";
const DAYS = tradingDays("2024-07-08", 260).filter((day) => day <= LAST_DAY);
const PERIODS = [
  "2023-12-31",
  "2024-03-31",
  "2024-06-30",
  "2024-09-30",
  "2024-12-31",
  "2025-03-31",
];
const SHARES = 100;
/** Each costs 10,000 won until the last day, so their PERs are 5, 25 and none. */
const COMPANIES = [
  { code: "100000", name: "가람전자", market: "KOSPI", profit: 50_000, lastClose: 11_000 },
  { code: "100010", name: "나래화학", market: "KOSDAQ", profit: 10_000, lastClose: 9000 },
  { code: "100020", name: "다솜건설", market: "KOSDAQ", profit: -10_000, lastClose: 10_000 },
];

const barsOfCompany = ({ code, name, market, lastClose }) =>
  barsOf(code, DAYS[0], [...Array(DAYS.length - 1).fill(10_000), lastClose]).map((bar) => ({
    ...bar,
    name,
    market,
    volume: 1_000_000,
    shares: SHARES,
    marketCap: bar.close * SHARES,
  }));

async function startSources() {
  const bars = COMPANIES.flatMap(barsOfCompany);
  const krx = await startKrx(bars);
  const stocks = asKisStocks(bars, LAST_DAY);
  const kis = await startKis({ stocks, perSecond: 1000 });
  kis.masters = masterFiles(stocks, []);
  const dart = await DartStandIn.start();
  for (const { code, profit } of COMPANIES) {
    for (const periodEnd of PERIODS) file(dart, code, periodEnd, { profit, priorProfit: profit });
  }
  return { kis, keys: { ...krx.environment, ...kis.environment, ...dart.environment } };
}

describeWith("chromium", "a newcomer who reads Korean", () => {
  test("starts, adds keys, loads history, searches, screens by PER, backtests and gets an alert", async () => {
    setSeoulClock("2025-07-08 10:00");
    const korean = { locale: "ko-KR" };

    const keyless = await startApp({ MODULES: "market" });
    const firstPage = await openConsole(keyless, "/", korean);
    await expectText(firstPage.locator("main")).toMatch(/지금은 모의 데이터입니다.*\.env/);
    await firstPage.goto("about:blank");
    await keyless.stop();

    const { kis, keys } = await startSources();
    const { DATABASE_URL, DATA_DIR } = keyless;
    const settings = { DATABASE_URL, DATA_DIR, MODULES: "market", KIS_CALLS_PER_SECOND: "500" };
    const page = await openConsole(await startApp({ ...keys, ...settings }), "/", korean);

    const load = panel(page, "과거 시세 받기");
    await load.getByLabel("기간").selectOption("1");
    await expectText(load).toMatch(new RegExp(`KRX.*${DAYS.length}일 중 0일.*남은 호출 수`));
    await press(load, "과거 시세 받기");
    await expectText(load, 90_000).toContain(`${DAYS.length}일 중 ${DAYS.length}일).`);

    await page.getByRole("combobox", { name: "종목 검색" }).fill("ㄱㄹㅈㅈ");
    await page.keyboard.press("Enter");
    await expectText(page.getByRole("heading", { level: 1 })).toContain("가람전자");
    await expectText(page.getByTestId("legend")).toMatch(/^2025-07-07 .* 종가 11,000/);
    await expectText(panel(page, "투자지표")).toContain("PER 5.50");

    await page.getByRole("link", { name: "조건검색" }).click();
    await press(page, "조건 추가");
    await page.getByRole("textbox", { name: "지표", exact: true }).fill("PER");
    await page.getByRole("option", { name: "PER", exact: true }).and(page.locator("div")).click();
    await page.getByLabel("비교 방법").selectOption("LT");
    await page.getByLabel("값", { exact: true }).fill("10");
    const matches = panel(page, "검색 결과");
    await expectRows(matches).toEqual([expect.stringMatching(/^가람전자 100000 .*5\.50/)]);

    await page.getByRole("link", { name: "백테스트" }).first().click();
    await page.getByLabel("시작일").fill("2025-01-02");
    await page.getByLabel("보유 종목 수").fill("1");
    await page.getByLabel("투자 원금").fill("1천만");
    await page.getByLabel("수수료").fill("0");
    await page.getByLabel("슬리피지").fill("0");
    await press(page, "백테스트 실행");
    await expectText(panel(page, "성과 요약")).toMatch(/누적 수익률 \+10\.00%/);
    const records = panel(page, "매매와 보유 내역");
    await expectRows(records).toEqual([
      expect.stringMatching(/^2025-01-02 가람전자 100000 매수 1,000 10,000/),
    ]);

    await records.getByRole("link", { name: "가람전자" }).click();
    await press(page, "알림 설정");
    const form = page.getByRole("dialog");
    await form.getByRole("textbox", { name: "목표가" }).fill("1만 2천");
    await press(form, "등록");
    await form.getByRole("link", { name: "알림 목록 보기" }).click();
    await expectRows(panel(page, "등록한 알림")).toEqual([expect.stringContaining("미충족")]);
    await expect.poll(() => kis.socket.registered.size).toBeGreaterThan(0);
    kis.socket.send(tradeFrame([{ code: "100000", price: 12_100, volume: 2_000_000 }]));
    await expectRows(panel(page, "알림 내역")).toEqual([
      expect.stringContaining("현재가 12,100원, 목표가 12,000원 이상입니다."),
    ]);
  });
});
