import assert from "node:assert/strict";
import { test } from "node:test";
import axe from "axe-core";
import { PHONE, useWorkbench, WIDE } from "./support/workbench.mjs";

const { open, endpoint } = useWorkbench();

/** Brings up each view and dialog in turn. */
async function tour(w, check) {
  await w.problems.getByText("No problems").waitFor();
  await check("the first screen");
  await w.run();
  await w.grid.getByRole("gridcell").first().click();
  await w.button("Download").click();
  await check("results");
  await w.show("Plan");
  await w.page.locator(".plan-node").first().click();
  await check("plan");
  await w.show("Requests");
  await w.button(/^Request 1 /).click();
  await check("requests");

  await w.button("countries").click();
  await w.button("Add a header").click();
  await check("data and endpoints");
  await w.button("Close").click();
  for (const dialog of ["Examples", "History", "Share"]) {
    await w.button(dialog).click();
    await check(dialog);
    await w.button("Close").click();
  }

  await w.page.getByRole("switch", { name: "Cache replies" }).check();
  await w.run();
  assert.match(await w.run(), /Cached/);
  await check("a cached answer");
  await w.button(/ in the cache$/).click();
  await w.dialog.locator("summary").first().click();
  await check("the cache");
  await w.button("Close").click();

  await w.openExample("A misplaced OPTIONAL");
  await w.show("Compare");
  await w.button("Compare strategies").click();
  await w.button("Compare again").waitFor();
  await check("problems and compare");
  await w.openExample("Ask a catalogue");
  await w.button("Run").click();
  await w.page.getByRole("alertdialog").waitFor();
  await check("permission");
  await w.button("Stop").click();
  await w.run("SELECT * {");
  await check("an error");

  await w.run(`SELECT * { SERVICE <${endpoint("countries")}> { ?c a <https://world.example/terms/country> } }`);
  await w.button("Find out why").click();
  await w.region("Why").locator(".fix").first().waitFor();
  await check("why");
  await w.show("Explore");
  await w.button(/^Predicates of/).click();
  await w.editor.press("ControlOrMeta+End");
  for (const key of ["Backspace", "Backspace", "Backspace", ";", "Control+Space"]) await w.page.keyboard.press(key);
  await w.suggestions.getByRole("option", { name: "borders", selected: true }).waitFor();
  await w.region("Classes").getByText("borders").waitFor();
  await w.problems.getByText("1 error").waitFor();
  await check("explore and completion");
}

/** Each view's example, with its question or its details open, and the dialogs for links and code. */
async function tourOfViews(w, check) {
  for (const [example, notes, action] of [
    ["Cities on a map", /^[\d,]+ places\. Outlines/, "Detailed map"],
    ["A chart of cities", /^25 rows: cities by country\.$/],
    ["Flags in a grid", /^16 images\.$/, "Norway"],
    ["A graph of neighbours", /^\d+ nodes and \d+ edges, from \d+ triples\.$/, "Lima"],
  ]) {
    await w.openExample(example);
    await w.run();
    await w.says(notes);
    if (action) await w.button(action).click();
    await check(example);
  }
  for (const item of ["Open a link…", "Copy as code…"]) {
    await w.chooseFromMenu(item);
    await check(item);
    await w.button("Close").click();
  }
}

for (const [part, visit, colorScheme, viewport] of [
  ["the page", tour, "light", WIDE],
  ["the page", tour, "dark", PHONE],
  ["the views", tourOfViews, "dark", WIDE],
  ["the views", tourOfViews, "light", PHONE],
]) {
  test(`axe finds nothing serious in ${part}, and nothing overflows: ${colorScheme}, ${viewport.width} pixels`, async (t) => {
    const w = await open(t, { colorScheme, viewport });
    await w.page.evaluate(axe.source);
    const findings = [];
    await visit(w, async (view) => {
      // Most of the time would go on describing each element that passes.
      const settings = { preload: false, resultTypes: ["violations"] };
      const { violations, passes } = await w.page.evaluate((settings) => window.axe.run(settings), settings);
      assert.ok(passes.length > 10);
      for (const { id, impact, nodes } of violations) {
        if (impact === "serious" || impact === "critical") findings.push(`${view}: ${id}: ${nodes[0].html}`);
      }
      const width = await w.page.evaluate(() => document.documentElement.scrollWidth);
      if (width > viewport.width) findings.push(`${view}: ${width} pixels wide`);
    });
    assert.deepEqual(findings, []);
  });
}

test("the main job can be done by keyboard alone", async (t) => {
  const w = await open(t);
  const { keyboard } = w.page;
  const hasFocus = (locator) => locator.evaluate((element) => element === document.activeElement);
  async function tabTo(locator) {
    for (let presses = 0; !(await hasFocus(locator)); presses++) {
      assert.ok(presses < 40, `Tab never reaches ${locator}`);
      await keyboard.press("Tab");
    }
  }

  await tabTo(w.button("Examples"));
  await keyboard.press("Enter");
  await w.dialog.waitFor();
  await keyboard.press("Escape");
  await w.dialog.waitFor({ state: "detached" });
  assert.ok(await hasFocus(w.button("Examples")), "the focus comes back");

  await tabTo(w.button("Run"));
  await keyboard.press("Enter");
  await w.page
    .getByRole("status")
    .filter({ hasText: /^Complete · \d+ rows/ })
    .waitFor();
  await tabTo(w.editor);
  await tabTo(w.grid);
  await keyboard.press("ArrowRight");
  await keyboard.press("Enter");
  await w.region("Cell details").getByText("Tashkent").waitFor();

  await w.page.getByRole("tab", { name: "Results" }).press("ArrowRight");
  await tabTo(w.page.locator(".plan-node").first());
  await keyboard.press("Enter");
  await w.region("Step details").waitFor();
});
