import { expect, test } from "vitest";
import { revokeKey } from "../../src/server/access/keys.ts";
import { startApp, startKisApp } from "../support/app.ts";
import { send } from "../support/clients.ts";
import { describeWith } from "../support/requirements.ts";
import { expectText, openConsole, panel, press, visit } from "./support.ts";

test("the page is served without a key and is never kept stale; what it names is kept for good", async () => {
  const app = await startApp();
  await app.createKey("market:read");
  const get = (path) => fetch(new URL(path, app.url));
  const page = await get("/");
  expect(page.headers.get("cache-control")).toBe("no-cache");
  expect(page.headers.get("content-security-policy")).toMatch(
    /^default-src 'none'; (?!.*(unsafe|\*))/,
  );
  const paths = (await page.text()).match(/console\/[^"]+/g);
  expect(paths).toHaveLength(3);
  for (const { status, headers } of await Promise.all(paths.map(get))) {
    expect([status, headers.get("content-encoding"), headers.get("cache-control")]).toEqual([
      200,
      "gzip",
      expect.stringContaining("immutable"),
    ]);
  }
  const plain = await send(new URL("/", app.url), {
    method: "GET",
    headers: { "accept-encoding": "gzip;q=0" },
  });
  expect(plain.resume().headers["content-encoding"]).toBeUndefined();
  expect(await (await get("/console/licenses.txt")).text()).toMatch(
    /lightweight-charts \S+ \(Apache-2\.0\)/,
  );
  expect((await get("/console/..%2f..%2fpackage.json")).status).toBe(404);
});

describeWith("chromium", "the console", () => {
  test("asks for a key, says what the key may not do, and asks again once it is revoked", async () => {
    const app = await startApp();
    const reader = await app.createKey("market:read");
    const stranger = await app.createKey("imaging:read");
    const page = await openConsole(app);
    const main = page.locator("main");
    async function signIn(key) {
      await page.getByLabel("API key", { exact: true }).fill(key);
      await page.keyboard.press("Enter");
    }
    await signIn("tsk_wrong");
    await expectText(page.getByRole("alert")).toMatch(/key/);
    await signIn(stranger.secret);
    await expectText(main).toContain("lacks the market:read scope");
    await press(page, "Sign out");
    await signIn(reader.secret);
    await page.getByRole("link", { name: "Pipelines" }).click();
    await panel(page, "reference_refresh")
      .getByRole("button", { name: "Start", disabled: true })
      .hover();
    await expectText(page.getByRole("tooltip")).toBe("Needs a key with the market:admin scope");
    await visit(page, "/status");
    await expectText(main).toContain("shown to a key with an admin scope");
    await visit(page, "/stocks/SIM001");
    await expectText(panel(page, "Order book")).toContain("Spread");
    expect(await page.evaluate(() => JSON.stringify(localStorage))).not.toContain(reader.secret);
    await revokeKey(app.platform.db, reader.id);
    await expectText(main).toContain("no longer valid");
    expect(await main.innerText()).not.toContain("Order book");
  });

  test("shows the source, the breaker, the caches, the pool and the subscribers", async () => {
    const { kis, app } = await startKisApp();
    await app.connect().subscribe('subscription { quotes(codes: ["100000"]) { price } }').count(1);
    const page = await openConsole(app, "/status");
    await expectText(panel(page, "Price source")).toMatch(/Source KIS .* 1 of 41/);
    await expectText(panel(page, "Subscribers")).toContain("Subscriptions 1 Groups 1");
    await expectText(panel(page, "Database pool")).toMatch(/Busy \d+ of \d+/);
    await expectText(panel(page, "Caches")).toMatch(/quotes \d+\.\d%/);
    await expectText(panel(page, "KIS")).toContain("Breaker closed");
    kis.intercept = () => ({ status: 500, body: "down" });
    await Promise.all(
      ["100000", "100010", "100020"].map((code) =>
        app.query(`{ quote(code: "${code}") { per } orderBook(code: "${code}") { spread } }`),
      ),
    );
    await expectText(panel(page, "KIS")).toContain("Breaker open");
  });

  test("fits a phone on every page, follows the system's dark colours, and can leave them", async () => {
    const page = await openConsole(await startApp(), "/", {
      viewport: { width: 360, height: 740 },
      colorScheme: "dark",
    });
    const pages = {
      "/": "Weakest sectors",
      "/stocks/SIM001": "RSI 14",
      "/screener": "Export CSV",
      "/screener/alerts": "Nothing has fired",
      "/screener/import": "Choose files",
      "/pipelines": "check_screen_alerts",
      "/status": "Database pool",
      "/nowhere": "No such page",
    };
    for (const [route, text] of Object.entries(pages)) {
      await visit(page, route);
      await expectText(page.locator("main")).toContain(text);
      await expect
        .poll(() => page.evaluate(() => document.documentElement.scrollWidth), { message: route })
        .toBe(360);
    }
    const brightness = () =>
      page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]));
    expect(await brightness()).toBeLessThan(60);
    await press(page, "Switch to light colours");
    await expect.poll(brightness).toBeGreaterThan(200);
  });
});
