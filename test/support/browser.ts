import { chromium } from "playwright-core";
import { onTestFinished } from "vitest";
import { onPath } from "./requirements.ts";

/** Opens a page in the system's Chromium. Requests to other origins are noted and never sent. */
export async function openPage(url, options = {}) {
  const browser = await chromium.launch({
    executablePath: onPath("chromium"),
    args: ["--disable-quic"],
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage(options);
  const foreignRequests = [];
  await page.route(
    ({ protocol, origin }) => protocol.startsWith("http") && origin !== new URL(url).origin,
    (route) => {
      foreignRequests.push(route.request().url());
      return route.abort();
    },
  );
  await page.goto(url);
  return { page, foreignRequests };
}
