import { expect, test } from "vitest";
import { startApp } from "../support/app.ts";
import { openPage } from "../support/browser.ts";
import { describeWith } from "../support/requirements.ts";

describeWith("chromium", "GraphiQL in a browser", () => {
  test("runs the example query with nothing loaded from elsewhere", async () => {
    const { url } = await startApp();
    const { page, foreignRequests } = await openPage(url);
    await expect.poll(() => page.locator(".graphiql-query-editor").innerText()).toContain("SIM001");
    await page.locator(".graphiql-execute-button").click();
    await expect.poll(() => page.locator(".result-window").innerText()).toContain("SIMULATED");
    expect(foreignRequests).toEqual([]);
  });
});
