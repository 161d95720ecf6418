// A page that shows one view after another with no engine behind it, and the terms that the cases are made of.
import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { build } from "vite";
import { chooser } from "../../../interop/differential/random.mjs";
import { launchLeanChromium } from "../support/chromium.mjs";

const XSD = "http://www.w3.org/2001/XMLSchema#";

export const iri = (value) => ({ termType: "NamedNode", value });
export const literal = (value, type = "string", language = "") => ({
  termType: "Literal",
  value: String(value),
  language,
  datatype: iri(XSD + type),
});

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

export const shuffled = (items, { below }) =>
  items
    .map((item) => [below(1e9), item])
    .sort(([a], [b]) => a - b)
    .map(([, item]) => item);

/** Checks a case for each seed, and names the one that fails. */
export async function forSeeds(count, check) {
  const { TRIBUTARY_SEED, TRIBUTARY_CASES = count } = process.env;
  for (const seed of TRIBUTARY_SEED ? [Number(TRIBUTARY_SEED)] : times(Number(TRIBUTARY_CASES), (index) => index)) {
    await check(chooser(seed)).catch((cause) => {
      throw new Error(`TRIBUTARY_SEED=${seed}: ${cause.message}`, { cause });
    });
  }
}

/** Checks that the notes speak of `drawn` rows, and count all the others as left out. */
export function assertAccounted(notes, drawn, total) {
  const numberIn = (text) => Number(text.replaceAll(",", ""));
  const [summary, rest = ""] = notes.split(" Left out: ");
  const leftOut = Array.from(rest.matchAll(/(?:^|; )([\d,]+) (?:row|triple)/g), ([, count]) => numberIn(count));
  assert.equal(numberIn(/([\d,]+) (row|triple|place|image)/.exec(summary)[1]), drawn, notes);
  assert.equal(
    leftOut.reduce((sum, count) => sum + count, drawn),
    total,
    notes,
  );
}

export async function openStage() {
  const lib = {
    entry: fileURLToPath(new URL("page.mjs", import.meta.url)),
    formats: ["iife"],
    name: "stage",
    cssFileName: "stage",
  };
  const [browser, [{ output }]] = await Promise.all([
    launchLeanChromium(),
    build({ configFile: false, logLevel: "error", build: { lib, write: false, minify: false } }),
  ]);
  const page = await browser.newPage({ viewport: { width: 800, height: 520 }, offline: true });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.stack));
  await page.setContent('<!doctype html><div class="view"></div>');
  await page.addStyleTag({ content: output.find(({ fileName }) => fileName.endsWith(".css")).source });
  await page.addScriptTag({ content: output[0].code });
  return {
    close: () => browser.close(),
    /** Gives nothing if the view is not offered for these rows. */
    async show(scene) {
      // As JSON, which is many times quicker than Playwright's own encoding.
      const seen = await page.evaluate(
        async (text) => JSON.stringify(await show(JSON.parse(text))),
        JSON.stringify(scene),
      );
      assert.deepEqual(faults.splice(0), []);
      return seen && JSON.parse(seen);
    },
  };
}
