import { expect, test } from "vitest";
import { indexOfDay, slotsOf, visibleRange } from "../../src/console/chart/slots.ts";
import { startApp } from "../support/app.ts";
import { barsOf, importRows } from "../support/history.ts";
import { describeWith } from "../support/requirements.ts";
import { expectText, openConsole, panel, press, visit } from "./support.ts";

test("a gap gets slots between two bars, but not inside a week's bar", () => {
  const nodes = [
    { firstDate: "2026-03-03", date: "2026-03-06" },
    { firstDate: "2026-03-23", date: "2026-03-27" },
  ];
  const gaps = [
    { from: "2026-03-09", to: "2026-03-20", days: 10 },
    { from: "2026-03-25", to: "2026-03-25", days: 1 },
  ];
  const slots = slotsOf({ nodes, gaps }, 5);
  expect(slots.map(({ bar, gap }) => bar?.date ?? gap.days)).toEqual([
    "2026-03-06",
    10,
    10,
    "2026-03-27",
  ]);
  expect(["2026-03-04", "2026-03-10", "2026-03-23"].map((day) => indexOfDay(slots, day))).toEqual([
    0, -1, 3,
  ]);
});

test("the view has the last months, or moves back to the marked day", () => {
  const nodes = barsOf("100000", "2025-01-02", Array(250).fill(100));
  const slots = slotsOf({ nodes, gaps: [] }, 1);
  const days = (months, marked) =>
    Object.values(visibleRange(slots, months, marked)).map((at) => nodes[at].date);
  expect(days(3, -1)).toEqual(["2025-10-14", "2026-01-13"]);
  expect(days(3, 240)).toEqual(days(3, -1));
  const [from, to] = days(3, 100);
  expect([from < nodes[100].date, nodes[100].date < to, to < "2025-07-15"]).toEqual([
    true,
    true,
    true,
  ]);
  expect(days(3, 2)).toEqual(["2025-01-02", "2025-04-07"]);
});

describeWith("chromium", "the stock page", () => {
  test("is found while Korean is being typed, breaks its lines at a gap, and marks a day", async () => {
    const app = await startApp();
    const rising = (length) => Array.from({ length }, (_, index) => 10_000 + 10 * index);
    const bars = [
      ...barsOf("100000", "2023-01-02", rising(30)),
      ...barsOf("100000", "2025-01-02", rising(260)),
    ];
    await importRows(
      app,
      bars.map((bar) => ({ ...bar, name: "삼성전자", listedShares: 1e9 })),
    );
    await importRows(app, barsOf("100010", "2025-12-01", [900, 1100, 1000]));
    const page = await openConsole(app, "/status", { locale: "ko-KR", colorScheme: "dark" });

    // The first Enter only ends the syllable. The second comes before any result does.
    const keyboard = await page.context().newCDPSession(page);
    const search = page.getByRole("combobox", { name: "종목 검색" });
    await search.fill("ㅅㅅ");
    await page.getByRole("option", { name: "삼성전자" }).waitFor();
    await keyboard.send("Input.imeSetComposition", {
      text: "ㅈ",
      selectionStart: 1,
      selectionEnd: 1,
    });
    await page.getByRole("option", { name: "삼성전자" }).waitFor();
    await keyboard.send("Input.dispatchKeyEvent", {
      type: "rawKeyDown",
      key: "Enter",
      code: "Enter",
      windowsVirtualKeyCode: 229,
    });
    await keyboard.send("Input.insertText", { text: "ㅈ" });
    expect(await search.inputValue()).toBe("ㅅㅅㅈ");
    let letAnswer;
    const mayAnswer = new Promise((resolve) => (letAnswer = resolve));
    await page.route("**/graphql", (route) => mayAnswer.then(() => route.continue()));
    await search.fill("A100000");
    await search.press("Enter");
    letAnswer();
    await expectText(panel(page, "시세")).toMatch(
      /시가총액 12조 5,900억 52주 최고 12,590 52주 최저 10,1\d0/,
    );

    // Stored bars have no PER of the source's, so the summary ends with the range.
    await visit(page, "/stocks/100010");
    await expectText(panel(page, "시세")).toMatch(
      /52주 최고 1,100 2025-12-01 이후 기준 52주 최저 900 2025-12-01 이후 기준$/,
    );

    await visit(page, "/stocks/100000?date=2023-02-14");
    const chart = panel(page, "차트");
    const legend = page.getByTestId("legend");
    await expectText(legend).toMatch(/^2023-02-14 .* 기준일/);
    await expectText(chart).toMatch(
      /100000 종목에 \d+거래일의 시세가 없습니다\(2023-02-15 ~ 2024-12-30\)/,
    );
    await chart.getByRole("slider").press("ArrowRight");
    await expectText(legend).toMatch(/^2023-02-15 ~ 2024-12-30, \d+거래일 시세 없음/);
    // Of the view's 123 slots, 30 are bars and the next 8 are the gap, which no line may cross.
    const linePixels = (from, to) =>
      chart
        .locator("canvas")
        .first()
        .evaluate(
          (canvas, [from, to]) => {
            const { width, height } = canvas;
            const { data } = canvas
              .getContext("2d")
              .getImageData(width * from, height / 8, width * (to - from), height);
            const isGreen = (at) =>
              data[at + 3] > 99 && data[at + 1] > 2 * data[at] && data[at + 1] > 2 * data[at + 2];
            return data.filter((_, at) => at % 4 === 0 && isGreen(at)).length;
          },
          [from, to],
        );
    await expect.poll(() => linePixels(0.05, 0.22)).toBeGreaterThan(50);
    expect(await linePixels(0.255, 0.3)).toBe(0);

    await press(chart, "지표 설정");
    await page.getByLabel("단기 이동평균").fill("2");
    await press(page, "적용");
    await expectText(chart).toContain("이평 2 10,285");
    await press(page, "알림 설정");
    await page.getByRole("textbox", { name: "목표가" }).fill("7만");
    await press(page, "등록");
    await expectText(page.getByRole("dialog")).toContain("100000 종목의 실시간 시세가 없습니다.");
  });
});
