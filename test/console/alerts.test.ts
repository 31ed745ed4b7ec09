import { expect, test } from "vitest";
import { startKisApp } from "../support/app.ts";
import { setSeoulClock } from "../support/clock.ts";
import { tradeFrame } from "../support/kis/payloads.ts";
import { describeWith } from "../support/requirements.ts";
import { expectRows, expectText, MARKUP, openConsole, panel, press } from "./support.ts";

describeWith("chromium", "the alerts tab", () => {
  test("in Korean, an alert is refused, made, fired and deleted, and the language is remembered", async () => {
    setSeoulClock("2026-03-10 10:00");
    const { kis, app } = await startKisApp();
    const page = await openConsole(app, "/screener/alerts", { locale: "ko-KR" });
    const form = panel(page, "알림 등록");
    await form.getByRole("combobox", { name: "종목" }).fill("100000");
    await page.keyboard.press("Enter");
    await expect
      .poll(() => form.getByRole("combobox", { name: "종목" }).inputValue())
      .toMatch(/. 100000/);
    await form.getByLabel("메모").fill(MARKUP);
    const threshold = form.getByRole("textbox", { name: "목표가" });
    await threshold.fill("1만 5");
    await press(form, "등록");
    expect(await threshold.evaluate((input) => input.validationMessage)).toContain("5천억");
    await threshold.fill("-1만");
    await press(form, "등록");
    await expectText(form.getByRole("alert")).toBe(
      "기준값은 0보다 커야 합니다. The threshold must be above 0.",
    );
    await threshold.fill("1만 500원");
    await expectText(form).toContain("= 10,500");
    await press(form, "등록");
    await expectRows(panel(page, "등록한 알림")).toEqual([
      expect.stringMatching(/현재가 10,500원 이상 거래일마다 한 번 미충족 없음 <img/),
    ]);
    await expect.poll(() => kis.socket.registered.size).toBe(1);
    kis.socket.send(tradeFrame([{ code: "100000", price: 10_600, volume: 2000 }]));
    await expectRows(panel(page, "알림 내역")).toEqual([
      expect.stringContaining("현재가 10,600원, 목표가 10,500원 이상입니다."),
    ]);
    expect(await page.locator("html").getAttribute("lang")).toBe("ko");

    await press(page, "English");
    await expectRows(panel(page, "Fired")).toEqual([expect.stringContaining("is at 10,600 won")]);
    await page.reload();
    await press(page, "Delete");
    await expectText(panel(page, "Rules")).toContain("No rules yet");
    expect(await page.locator("html").getAttribute("lang")).toBe("en");
  });
});
