import { chromium } from "playwright-core";
import { afterAll, expect, onTestFinished, vi } from "vitest";
import { onPath } from "../support/requirements.ts";

/** Text that would run, or vanish from the page, if it were taken for HTML. */
export const MARKUP = "<img src=x onerror=alert(1)>&amp;";

/** A fresh server makes its simulated history while the first page waits, beside other tests. */
const PATIENCE_MS = 60_000;
vi.setConfig({ testTimeout: 3 * PATIENCE_MS });

let browser;
afterAll(async () => (await browser)?.close());

/**
 * Opens the console in a fresh profile of one shared Chromium. The test fails on a script error, a breach of
 * the content security policy, or a request to another origin.
 */
export async function openConsole(app, route = "/", options = {}) {
  browser ??= chromium.launch({ executablePath: onPath("chromium"), args: ["--disable-quic"] });
  const page = await (await browser).newPage({ locale: "en-US", ...options });
  const { origin } = new URL(app.url);
  const problems = [];
  page.setDefaultTimeout(PATIENCE_MS);
  page.on("pageerror", ({ message }) => problems.push(message));
  page.on(
    "console",
    (line) => /Content Security Policy/.test(line.text()) && problems.push(line.text()),
  );
  page.on(
    "request",
    (request) => new URL(request.url()).origin !== origin && problems.push(request.url()),
  );
  onTestFinished(async () => {
    await page.close();
    expect(problems).toEqual([]);
  });
  await page.goto(`${origin}/#${route}`);
  return page;
}

export const panel = (page, name) => page.getByRole("region", { name, exact: true });
export const press = (scope, name) => scope.getByRole("button", { name, exact: true }).click();
export const visit = (page, route) => page.evaluate((hash) => (location.hash = hash), route);

/** Waits for an element's text, with each run of white space as one space. */
export const expectText = (locator, timeout = PATIENCE_MS) =>
  expect.poll(async () => (await locator.innerText()).replace(/\s+/g, " "), { timeout });

export const expectRows = (scope) =>
  expect.poll(async () =>
    (await scope.locator("tbody tr").allInnerTexts()).map((row) => row.replace(/\s+/g, " ").trim()),
  );

/** Drops files, given as `[name, content]`, on the page's drop zone. */
export async function drop(page, files) {
  const dataTransfer = await page.evaluateHandle(
    (files) => {
      const transfer = new DataTransfer();
      for (const [name, bytes] of files) {
        transfer.items.add(new File([new Uint8Array(bytes)], name));
      }
      return transfer;
    },
    files.map(([name, content]) => [name, [...Buffer.from(content)]]),
  );
  await page
    .getByRole("group", { name: "Drop files here" })
    .dispatchEvent("drop", { dataTransfer });
}
