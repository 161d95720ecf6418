// The built page in Chromium, in front of the demo endpoints.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, before } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { startDemo } from "../../../../www/demo/demo.mjs";
import { startSite } from "../../../../www/demo/site.mjs";
import { launchLeanChromium } from "./chromium.mjs";

/** Generous, since it only bounds a failure. */
const PATIENCE_MS = 40_000;

export const WIDE = { width: 1440, height: 900 };
export const PHONE = { width: 375, height: 740 };

/** Retries an assertion until it holds. */
export async function eventually(assertion) {
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await assertion();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(40);
    }
  }
}

/** Runs in the page, which can decode a PNG. */
async function countPixels({ base64, colour }) {
  const image = await createImageBitmap(new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]));
  const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
  context.drawImage(image, 0, 0);
  const { data } = context.getImageData(0, 0, image.width, image.height);
  let count = 0;
  for (let at = 0; at < data.length; at += 4) {
    if (colour.every((level, channel) => Math.abs(data[at + channel] - level) < 40)) count++;
  }
  return count;
}

/** The page as a person uses it. */
export class Workbench {
  constructor(page) {
    this.page = page;
    this.editor = page.getByRole("textbox", { name: "SPARQL query" });
    this.status = page.getByRole("region", { name: "Status" });
    this.problems = page.getByRole("region", { name: "Problems" });
    this.grid = page.getByRole("grid", { name: "Results" });
    this.dialog = page.getByRole("dialog");
    this.notes = page.locator(".figure-notes p");
    this.suggestions = page.getByRole("listbox", { name: "Completions" });
  }

  button = (name) => this.page.getByRole("button", { name, exact: typeof name === "string" });
  region = (name) => this.page.getByRole("region", { name, exact: true });
  show = (view) => this.page.getByRole("tab", { name: view }).click();
  tabTitles = () => this.page.locator(".tab-title").allTextContents();

  async query() {
    await this.editor.waitFor();
    const lines = await this.editor.locator(".cm-line:not(:has(.cm-placeholder))").allTextContents();
    return lines.join("\n");
  }

  /** The text between the editor's selection ends, once it has the focus. */
  selection = () => this.page.evaluate(() => getSelection().toString());

  async write(query) {
    await this.editor.press("ControlOrMeta+a");
    await this.page.keyboard.insertText(query);
  }

  /** Types, waits until the list starts with the suggestion, and takes that with Tab. */
  async complete(typed, suggestion) {
    await this.page.keyboard.type(typed);
    const first = this.page.locator(".cm-tooltip-autocomplete:not(.cm-tooltip-autocomplete-disabled) li:first-child");
    await first.filter({ hasText: suggestion }).waitFor();
    await this.page.keyboard.press("Tab");
  }

  async openExample(title) {
    await this.button("Examples").click();
    await this.dialog.getByRole("button", { name: title }).click();
  }

  /** Waits for the run to end, and gives the status line. */
  async outcome() {
    await this.status.getByText(/^(Complete(, but .*)?|Incomplete|Failed|Stopped)$/).waitFor();
    return (await this.status.innerText()).replace(/\s+/g, " ");
  }

  async run(query) {
    if (query) await this.write(query);
    await this.button("Run").click();
    return this.outcome();
  }

  /** The rows that are drawn. */
  rows() {
    return this.grid
      .locator("[role=rowgroup] [role=row]")
      .evaluateAll((rows) => rows.map((row) => [...row.querySelectorAll("[role=gridcell]")].map((c) => c.textContent)));
  }

  /** The ways to show the rows that are on offer. */
  offered = async () =>
    (await this.page.getByRole("group", { name: "Show as" }).getByRole("button").allTextContents()).map((name) =>
      name.trim(),
    );

  filter = (text) => this.page.getByRole("textbox", { name: /^Filter the/ }).fill(text);

  /** Waits until what a view says about itself matches. */
  says = (pattern) => eventually(async () => assert.match(await this.notes.innerText(), pattern));

  /** Saves the view as a picture, and gives its name and a count of the pixels near a colour. */
  async picture() {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.button("Save picture").click()]);
    const base64 = await readFile(await download.path(), "base64");
    return {
      name: download.suggestedFilename(),
      pixelsOf: (colour) => this.page.evaluate(countPixels, { base64, colour }),
    };
  }

  async chooseFromMenu(item) {
    await this.button("More for this query").click();
    await this.page.getByRole("menuitem", { name: item }).click();
  }

  async download(format) {
    await this.button("Download").click();
    return this.saved(() => this.page.getByRole("menuitem", { name: format }).click());
  }

  async saved(action) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), action()]);
    return { name: download.suggestedFilename(), text: await readFile(await download.path(), "utf8") };
  }

  async addSources(...urls) {
    await this.button("Data and endpoints").click();
    for (const url of urls) {
      await this.dialog.getByLabel("Address of an endpoint").fill(url);
      await this.button("Add source").click();
    }
    await this.button("Close").click();
  }

  /** Fills an endpoint's fields by their labels; `headers` adds headers. */
  async configure(url, { headers = {}, ...fields }) {
    await this.button("Data and endpoints").click();
    const form = this.dialog.getByRole("group", { name: url, exact: true });
    await form.locator("summary").click();
    const enter = async (label, text) => {
      await form.getByLabel(label, { exact: true }).last().fill(text);
      await this.page.keyboard.press("Tab");
    };
    for (const [name, value] of Object.entries(headers)) {
      await form.getByRole("button", { name: "Add a header" }).click();
      await enter("Header", name);
      await enter("Value", value);
    }
    for (const [label, text] of Object.entries(fields)) await enter(label, text);
    await this.button("Close").click();
  }

  drop = (name, content) => this.dropTogether([[name, content]]);

  async dropTogether(files) {
    const dataTransfer = await this.page.evaluateHandle(
      (files) => {
        const transfer = new DataTransfer();
        for (const [name, base64] of files) {
          transfer.items.add(new File([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))], name));
        }
        return transfer;
      },
      files.map(([name, content]) => [name, Buffer.from(content).toString("base64")]),
    );
    await this.editor.dispatchEvent("drop", { dataTransfer });
  }

  /** Sets a file's reading options by their labels, and waits until it has been read with them. */
  async readAs(name, fields) {
    await this.button("Data and endpoints").click();
    const form = this.dialog.getByRole("group", { name: `How ${name} is read` });
    await this.page.getByRole("status").filter({ hasText: "Reading" }).first().waitFor({ state: "detached" });
    if (!(await form.evaluate(({ open }) => open))) await form.locator("summary").click();
    for (const [label, value] of Object.entries(fields)) {
      const field = form.getByLabel(label);
      if (label === "Lenient") await field.setChecked(value);
      else if (label === "Delimiter") await field.selectOption(value);
      else await field.fill(value).then(() => field.press("Enter"));
    }
    await this.button("Close").click();
    await this.button(name).waitFor();
  }

  async shareLink() {
    await this.button("Share").click();
    const link = await this.dialog.getByLabel("Share link").inputValue();
    await this.button("Close").click();
    return link;
  }

  stored = () => this.page.evaluate(() => ({ ...localStorage }));
}

/** Starts the servers and the browser for the tests of one file. */
export function useWorkbench() {
  let browser;
  let demo;
  let site;
  before(async () => {
    [browser, demo] = await Promise.all([launchLeanChromium(), startDemo()]);
    site = await startSite({ port: 0, demo: demo.endpoints });
  });
  after(() => Promise.all([browser?.close(), demo?.close(), site?.close()]));

  async function newWindow(context, url = site.url) {
    const page = await context.newPage();
    await page.goto(url);
    return new Workbench(page);
  }

  /** Opens the page in a new profile. The test fails on an uncaught error or a breach of the page's policy. */
  async function open(t, { url, hash = "", storage = {}, ...options } = {}) {
    const address = url ?? site.url;
    const localStorage = Object.entries(storage).map(([name, value]) => ({ name, value }));
    // Playwright opens a page of its own for each origin that is listed.
    const origins = localStorage.length > 0 ? [{ origin: new URL(address).origin, localStorage }] : [];
    // A spinner would have every frame drawn again, in software.
    const settings = { viewport: WIDE, reducedMotion: "reduce", storageState: { cookies: [], origins } };
    const context = await browser.newContext({ ...settings, ...options });
    context.setDefaultTimeout(PATIENCE_MS);
    const faults = [];
    context.on("weberror", (error) => faults.push(error.error().stack));
    context.on("console", (message) => /Content.Security.Policy/.test(message.text()) && faults.push(message.text()));
    t.after(async () => {
      await context.close();
      assert.deepEqual([...new Set(faults)], []);
    });
    return newWindow(context, address + hash);
  }

  return {
    open,
    /** Another browser tab in the same profile. */
    openBeside: (workbench, url) => newWindow(workbench.page.context(), url),
    endpoint: (name) => demo.endpoints.find((endpoint) => endpoint.name === name).url,
  };
}
