import { onTestFinished, vi } from "vitest";

/** Sets the wall clock to a time in Seoul, such as "2026-03-10 10:00". Timers keep running in real time. */
export function setSeoulClock(time) {
  onTestFinished(() => vi.useRealTimers());
  vi.setSystemTime(seoul(time));
}

export const seoul = (time) => new Date(`${time.replace(" ", "T")}+09:00`);

/** Timers and clocks move only when the test says so. */
export function freezeTimers() {
  vi.useFakeTimers({ toFake: ["Date", "performance", "setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
}
