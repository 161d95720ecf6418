import assert from "node:assert/strict";
import { test } from "node:test";
import { deflateRawSync } from "node:zlib";
import { mockNetwork } from "../../support/mock-network.mjs";
import { searchableWikibase } from "../../support/wikibase/entity-search.mjs";
import { WIKIDATA } from "../../support/wikibase/index.mjs";
import { CORS, endpointWith, gate } from "./support/endpoints.mjs";
import { eventually, useWorkbench } from "./support/workbench.mjs";

const { open, endpoint } = useWorkbench();

test("a query over two endpoints is written by completion alone", async (t) => {
  const w = await open(t);
  await w.button("New tab").click();
  await w.complete("sel", "SELECT");
  await w.complete(" ?capital {serv", "SERVICE");
  await w.complete(" countr", "/countries");
  await w.complete(" {?c a ", "Country");
  await w.complete("; subr", "subregion");
  await w.complete(" central asi", '"Central Asia"');
  await w.complete("; bord", "borders");
  await w.complete(" Russia", "country:RU");
  await w.complete("} serv", "SERVICE");
  await w.complete(" cit", "/cities");
  await w.complete(" {?city capital o", "capitalOf");
  await w.complete(" ?c; nam", "name");
  await w.complete(" ?ca", "?capital");
  assert.equal(
    await w.query(),
    `PREFIX world: <https://world.example/terms/>
PREFIX country: <https://world.example/country/>
SELECT ?capital {SERVICE <${endpoint("countries")}> {?c a world:Country; world:subregion "Central Asia"; world:borders country:RU} SERVICE <${endpoint("cities")}> {?city world:capitalOf ?c; world:name ?capital}}`,
  );
  assert.match(await w.run(), /^1 row Complete/);
  await w.editor.getByText("country:RU").hover();
  await w.page.locator(".cm-tooltip-hover").getByText("Russia").waitFor();
});

test("Enter takes a suggestion only if it was asked for, and running closes the list", async (t) => {
  const w = await open(t);
  const { keyboard } = w.page;
  async function afterKeys(...keys) {
    await w.write("SELECT ?capital {} ORDER BY ");
    await keyboard.type("?c");
    await w.suggestions.waitFor();
    for (const key of keys) {
      await keyboard.press(key);
      if (key !== keys.at(-1)) await w.suggestions.getByRole("option", { selected: true }).waitFor();
    }
    return (await w.query()).split("BY ")[1];
  }
  assert.equal(await afterKeys("Enter"), "?c\n");
  assert.equal(await afterKeys("ArrowDown", "Enter"), "?capital");
  assert.equal(await afterKeys("Control+Space", "Enter"), "?capital");
  assert.equal(await afterKeys("Control+Enter"), "?c");
  await w.outcome();
  assert.equal(await w.suggestions.count(), 0);
});

test("a slow endpoint holds up neither typing nor variables, and its request is given up", async (t) => {
  const slow = await endpointWith(t, ":a a :Thing .", () => gate().passed);
  const w = await open(t);
  await w.write(`SELECT ?thing { SERVICE <${slow.url}> { ?s a`);
  await w.page.keyboard.type(" ");
  await w.page.getByText("Looking for suggestions").waitFor();
  await w.complete("?th", "?thing");
  assert.match(await w.query(), /\?s a \?thing$/);
  await eventually(() => assert.ok(slow.requests.length > 0 && slow.requests.every(({ isOpen }) => !isOpen)));
});

test("an endpoint that a link has brought is not contacted until it is picked", async (t) => {
  const brought = await endpointWith(t, ":a a :Thing .");
  const query = `ASK { SERVICE <${brought.url}> { ?s a`;
  const defaults = { strategy: "auto", optimise: true, verify: "auto", partial: false, limits: {}, tuning: {} };
  const shared = { version: 1, title: "Shared", query, settings: { ...defaults, sources: [brought.url] } };
  const w = await open(t, { hash: `#share=${deflateRawSync(JSON.stringify(shared)).toString("base64url")}` });
  async function assertWithheld() {
    await w.editor.press("ControlOrMeta+End");
    await w.page.keyboard.type(" ");
    await w.page.getByText(/No suggestions from .* came with a link/).waitFor();
  }
  await w.show("Explore");
  await assertWithheld();

  // Nor by way of a copy of its tab, the history, or a new tab.
  await w.button("More for this query").click();
  await w.page.getByRole("menuitem", { name: "Duplicate tab" }).click();
  await assertWithheld();
  await w.button(/^Close .*copy/).click();
  await w.button("History").click();
  await w.dialog.getByRole("button", { name: "From a link, not run" }).click();
  await assertWithheld();
  await w.button("New tab").click();
  assert.equal(await w.region("Query").locator(".chips > .chip").count(), 1);
  assert.deepEqual(brought.requests, []);

  await w.button("Close Query 1").click();
  await w.page.getByRole("group", { name: "Source to explore" }).getByRole("button").first().click();
  await w.region("Classes").getByText("example:Thing").waitFor();
});

test("Explore shows what a source holds, and builds a query from clicks", async (t) => {
  const w = await open(t);
  await w.button("New tab").click();
  await w.show("Explore");
  await w.button("countries").click();
  await w.button("Insert world:Country 250").click();
  await w.button("Predicates of world:Country").click();
  await w.region("Classes").getByRole("button", { name: "Insert world:borders 649" }).click();
  await eventually(async () =>
    assert.match(await w.query(), /\?country a world:Country \.\n +\?country world:borders \?borders \./),
  );
  assert.match(await w.run(), /^100 rows Complete/);
  await w.editor.press("ControlOrMeta+z");
  assert.match(await w.query(), /a world:Country \.\n +}/);

  await w.drop("pets.ttl", "<urn:rex> a <https://pets.example/Dog> .");
  await w.button("pets.ttl").waitFor();
  await w.show("Explore");
  await w.button("Insert pets:Dog 1").waitFor();
});

test("a pasted query is offered Wikidata, runs there, and is completed from its search", async (t) => {
  const wikidata = mockNetwork({ [WIKIDATA]: searchableWikibase() });
  const w = await open(t);
  await w.page.context().route(`${WIKIDATA}*`, async (route) => {
    const request = route.request();
    const reply = await wikidata.fetch(request.url(), {
      method: request.method(),
      headers: request.headers(),
      body: request.postData(),
    });
    await route.fulfill({
      status: reply.status,
      headers: { ...Object.fromEntries(reply.headers), ...CORS },
      body: await reply.text(),
    });
  });
  const pasted = `SELECT ?itemLabel { ?item wdt:P31 wd:Q5
    SERVICE wikibase:label { bd:serviceParam wikibase:language "[AUTO_LANGUAGE],en" } }`;
  await w.write(pasted);
  await w.button("Use query.wikidata.org").waitFor();
  assert.match(await w.run(), /Failed/);
  assert.equal(wikidata.requests.length, 0);
  await w.button("Run it at query.wikidata.org").click();
  await w.grid.getByText("Douglas Adams").waitFor();
  assert.equal(await w.button(/^Use /).count(), 0);

  await w.write("ASK { ?s");
  await w.complete(" instance of", "wdt:P31");
  assert.equal(await w.query(), "PREFIX wdt: <http://www.wikidata.org/prop/direct/>\nASK { ?s wdt:P31");

  await w.openExample("Rivers to the sea");
  await w.write(pasted);
  await w.button("Use query.wikidata.org instead").click();
  await w.page.keyboard.press("Control+Enter");
  await w.grid.getByText("Douglas Adams").waitFor();
});
