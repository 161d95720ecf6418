import assert from "node:assert/strict";

const BADLY_DESIGNED = "SELECT * {\n  ?a <urn:p> ?b\n  OPTIONAL { ?a <urn:q> ?c }\n  ?c <urn:r> ?d\n}";
const UNDECLARED = "ASK { ?s foaf:name ?o }";

/** The CodeMirror extension, in the page of fixtures/editor. */
export async function testEditor(t, page) {
  const edit = (doc) => page.evaluate((text) => globalThis.run(text), doc);
  const fix = page.locator(".cm-diagnosticAction").first();

  await t.test("a problem is underlined, and its related place can be picked", async () => {
    await edit(BADLY_DESIGNED);
    assert.equal(await page.locator(".cm-lintRange-warning").first().textContent(), "?c");
    await page
      .getByRole("button", { name: /^Line 4: / })
      .first()
      .click();
    const { anchor, head } = await page.evaluate(() => globalThis.view.state.selection.main.toJSON());
    assert.deepEqual([anchor, head], [BADLY_DESIGNED.lastIndexOf("?c"), BADLY_DESIGNED.lastIndexOf("?c") + 2]);
  });

  await t.test("a fix is applied, and the underline goes", async () => {
    await edit(UNDECLARED);
    await fix.click();
    await page.locator(".cm-lintRange-error").waitFor({ state: "detached" });
    assert.match(await page.evaluate(() => globalThis.view.state.doc.toString()), /^PREFIX foaf: <http:\/\/xmlns/);
  });

  await t.test("a fix lands in the right place after more typing", async () => {
    const fixed = async (comment) => {
      await edit(BADLY_DESIGNED);
      await fix.evaluate((button, insert) => {
        globalThis.view.dispatch({ changes: { from: 0, insert } });
        button.click();
      }, comment);
      await page.locator(".cm-lintRange-warning").first().waitFor({ state: "detached" });
      return page.evaluate(() => globalThis.view.state.doc.toString());
    };
    assert.equal(await fixed("# Typed since\n"), `# Typed since\n${await fixed("")}`);
  });

  await t.test("markup in a message stays text", async () => {
    const markup = "<img src=x onerror=alert(1)>";
    await page.evaluate((message) => {
      const place = { from: 0, to: 1, message };
      const fixes = [{ title: message, changesAnswer: true, edits: [] }];
      const diagnostics = [{ ...place, code: "syntax-error", severity: "error", related: [place], fixes }];
      globalThis.run("x", { analyse: () => ({ diagnostics }) });
    }, markup);
    assert.equal(await fix.textContent(), `${markup} (changes the answer)`);
    assert.equal(await page.locator(".cm-panel-lint .cm-diagnosticText").textContent(), `${markup}Line 1: ${markup}`);
    assert.equal(await page.locator(".cm-panel-lint img").count(), 0);
  });
}
