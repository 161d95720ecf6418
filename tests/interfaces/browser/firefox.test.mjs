import assert from "node:assert/strict";
import { test } from "node:test";
import puppeteer from "puppeteer-core";
import { ensureFirefox, quietPreferences } from "../../../scripts/lib/firefox.mjs";
import { startDemo } from "../../../www/demo/demo.mjs";
import { startSite } from "../../../www/demo/site.mjs";

test("Firefox checks a query, runs it across origins, sorts the rows, draws the plan and caches replies", async (t) => {
  const demo = await startDemo();
  t.after(demo.close);
  const site = await startSite({ port: 0, demo: demo.endpoints });
  t.after(site.close);
  const browser = await puppeteer.launch({
    browser: "firefox",
    executablePath: await ensureFirefox(),
    timeout: 120_000,
    extraPrefsFirefox: quietPreferences,
  });
  t.after(() => browser.close());

  const page = await browser.newPage();
  page.setDefaultTimeout(60_000);
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  const shows = (selector, text) =>
    page.waitForFunction(
      (selector, text) => document.querySelector(selector)?.textContent.includes(text),
      { polling: 50 },
      selector,
      text,
    );

  await page.setViewport({ width: 1280, height: 800 });
  await page.goto(site.url);
  await shows(".problems", "Service-safe");
  await page.click("[role=switch]");
  await page.click(".toolbar .primary");
  await shows(".run-status", "Complete");
  await shows("#cell-0-1", "Tashkent");
  await page.click(".grid-head button");
  await shows("#cell-0-0", "Andorra");
  await page.click("#view-Plan");
  await shows(".diagram", "languages");
  await page.click(".toolbar .primary");
  await shows(".run-status", "came from the cache");
  assert.deepEqual(errors, []);
});
