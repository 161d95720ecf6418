import assert from "node:assert/strict";
import { test } from "node:test";
import { runSnippets, snippets } from "./support/copied-code.mjs";
import { CORS, endpointWith } from "./support/endpoints.mjs";
import { eventually, useWorkbench } from "./support/workbench.mjs";

const { open, openBeside } = useWorkbench();

const PEOPLE = ':ada :name "Ada" . :alan :name "Alan" .';
const DATABASE = "tributary-cache";
/** Version 1 of the record, which every later release must read. */
const SWITCHED_ON = { "tributary.fetching.page": '{"version":1,"cache":true,"waitSeconds":90}' };

const namesAt = ({ url }) => `SELECT ?name { SERVICE <${url}> { ?who <http://example.org/name> ?name } }`;
const switchOf = (w) => w.page.getByRole("switch", { name: "Cache replies" });
const sizeIn = (w) => w.button(/ in the cache$/).innerText();

test("once it is switched on, a reload and a second window use the cache, and each answer says so", async (t) => {
  const people = await endpointWith(t, PEOPLE);
  const w = await open(t);
  assert.doesNotMatch(await w.run(namesAt(people)), /cache/i);
  assert.deepEqual(await w.page.evaluate(async () => (await indexedDB.databases()).map(({ name }) => name)), [
    "tributary",
  ]);

  const other = await openBeside(w);
  await switchOf(w).press("Space");
  await eventually(async () => assert.equal((await sizeIn(other)).trim(), "0 B"));
  assert.match(await w.run(), /nothing from the cache/);
  await eventually(async () => assert.match(await sizeIn(other), /[1-9]/));

  people.requests.length = 0;
  await w.page.reload();
  assert.match(await w.run(), /^2 rows Complete Cached, \d+ \w+ old .* 2 rows of the sources .* with no request\./);
  assert.match((await w.download("XML")).text, /It rests on cached replies, the oldest of them fetched at \d{4}-/);
  assert.match(await other.run(`${namesAt(people)} ORDER BY DESC(?name) LIMIT 1`), /^1 row .* 2 rows of the sources/);
  assert.match(await other.run(), /^1 row .* The whole answer /);
  assert.deepEqual([await other.rows(), people.requests], [[["Alan"]], []]);

  await other.button("Run fresh").click();
  await other.status.getByText("nothing from the cache").waitFor();
  assert.ok(people.requests.length > 0);
  await switchOf(other).uncheck();
  await eventually(async () => assert.equal(await switchOf(w).isChecked(), false));
  assert.doesNotMatch(await w.run(), /cache/i);
});

test("it lists what it holds as text, clears one endpoint or all, and goes into copied code", async (t) => {
  const [first, second] = await Promise.all([endpointWith(t, PEOPLE), endpointWith(t, PEOPLE)]);
  const w = await open(t, { storage: SWITCHED_ON });
  w.page.on("dialog", (question) => question.accept());
  await w.run(`SELECT * { SERVICE <${first.url}> { ?who ?p "<img src=x>" } }`);
  await w.run(namesAt(second));

  const copied = await snippets(w);
  assert.match(copied.shell, /--cache tributary-cache \\\n {2}--wait 90s/);
  assert.match(copied.javascript, /new Federator\(\{ cache: .*waitSeconds: 90/s);
  for (const output of await Promise.all(runSnippets(t, copied))) assert.match(output, /Alan/);

  await w.button(/ in the cache$/).click();
  const group = (endpoint) => w.dialog.getByRole("group", { name: endpoint.url });
  await group(first).locator("summary").click();
  await group(first)
    .getByRole("listitem")
    .filter({ hasText: /<img src=x>.*Pattern: 0 rows/ })
    .waitFor();
  await w.button(`Clear ${first.url}`).click();
  await group(first).waitFor({ state: "detached" });
  assert.ok(await group(second).isVisible());
  await w.button("Clear the cache").click();
  await w.dialog.getByText("Nothing is cached").waitFor();
  await w.button("Close").click();
  assert.match(await w.run(), /nothing from the cache/);
});

test("a newer database can take over while the page is open, and is then left unharmed", async (t) => {
  const people = await endpointWith(t, PEOPLE);
  const w = await open(t, { storage: SWITCHED_ON });
  await w.run(namesAt(people));
  await eventually(async () => assert.match(await sizeIn(w), /[1-9]/));
  const countInVersion2 = (name) =>
    new Promise((resolve, reject) => {
      const request = indexedDB.open(name, 2);
      request.onerror = () => reject(request.error);
      request.onsuccess = () => {
        const count = request.result.transaction("cache-contents").objectStore("cache-contents").count();
        count.onsuccess = () => resolve(count.result);
      };
    });
  const before = await w.page.evaluate(countInVersion2, DATABASE);

  assert.match(await w.run(), /^2 rows Complete/);
  await w
    .region("Output")
    .getByText(/a newer version of Tributary made it/)
    .waitFor();
  await w.button(/the cache/).click();
  await w.dialog
    .getByRole("alert")
    .getByText(/a newer version/)
    .waitFor();
  assert.ok(before > 0);
  assert.equal(await w.page.evaluate(countInVersion2, DATABASE), before);
});

test("when the browser has no more room, the answer is whole and says that it was not kept", async (t) => {
  const people = await endpointWith(t, PEOPLE);
  const w = await open(t, { storage: SWITCHED_ON });
  const session = await w.page.context().newCDPSession(w.page);
  await session.send("Storage.overrideQuotaForOrigin", { origin: new URL(w.page.url()).origin, quotaSize: 1 });
  assert.match(await w.run(namesAt(people)), /^2 rows Complete/);
  await w
    .region("Output")
    .getByText(/no more room/)
    .waitFor();
});

test("a run that waits out an outage says so meanwhile", async (t) => {
  let isDown = true;
  const people = await endpointWith(t, PEOPLE, (response) => isDown && response.writeHead(503, CORS).end());
  const w = await open(t);
  await w.write(namesAt(people));
  await w.button("Data and endpoints").click();
  await w.dialog.getByLabel("Wait out an outage").fill("600");
  await w.button("Close").click();
  await w.button("Run").click();
  await w.page.locator(".messages").getByText(/wait/i).first().waitFor();
  assert.match(await w.status.innerText(), /Running/);
  await w.page
    .getByRole("status")
    .filter({ hasText: /waiting/ })
    .waitFor();
  isDown = false;
  assert.match(await w.outcome(), /^2 rows Complete/);
});
