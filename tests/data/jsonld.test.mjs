// What JSON-LD's algorithms leave out without a word is refused or reported.
import assert from "node:assert/strict";
import { test } from "node:test";
import { assertHolds, failure, read } from "./helpers.mjs";

const P = "http://example.org/p";
const BAD = "http://e.example/New York";
const readJson = (json, details) => read({ data: { text: JSON.stringify(json), ...details } });

const MALFORMED = {
  "a subject": { "@id": BAD, [P]: 1 },
  "a type": { "@type": BAD },
  "a key": { [BAD]: 1 },
  "a key under @vocab": { "@context": { "@vocab": "urn:" }, "first name": 1 },
  "a datatype": { [P]: { "@value": "x", "@type": BAD } },
  "a graph's name": { "@id": BAD, "@graph": { [P]: 1 } },
  "a member of a list": { [P]: { "@list": [{ "@id": BAD }] } },
  "a reverse property's value": { "@reverse": { [P]: { "@id": BAD } } },
  "an included node": { "@included": [{ "@id": BAD, [P]: 1 }] },
  "a value that its term makes an IRI": { "@context": { p: { "@id": P, "@type": "@id" } }, p: BAD },
  "a relative IRI": { "@context": { "@base": "http://e.example/" }, "@id": "New York", [P]: 1 },
  "a default language": { "@context": { "@language": "en_US" }, [P]: "x" },
  "a key of a language map": { "@context": { p: { "@id": P, "@container": "@language" } }, p: { en_US: "x" } },
};

for (const [place, json] of Object.entries(MALFORMED)) {
  test(`${place} that is malformed is refused, or kept if lenient`, async () => {
    await assert.rejects(readJson(json), failure("invalid-data", /is malformed.*option lenient/));
    const { triples, warnings } = await readJson(json, { lenient: true });
    assert.ok(triples.length > 0);
    assert.match(warnings[0].message, /New York|first name|en_US/i);
  });
}

test("a key without an IRI is left out with all that is under it, and is named", async () => {
  const found = await readJson({ "@id": "urn:s", [P]: 1, colour: "red", part: { [P]: 2 } });
  assertHolds(found, ["<urn:s> :p 1"], ["undefined-keys"]);
  assert.match(found.warnings[0].message, /“colour”, “part”/);
});

test("a key that the context maps to null is left out on purpose", async () => {
  assertHolds(await readJson({ "@context": { note: null }, "@id": "urn:s", [P]: 1, note: "x" }), ["<urn:s> :p 1"]);
});

test("a misspelt keyword is named", async () => {
  const found = await readJson({ "@ID": "urn:s", [P]: 1 });
  assertHolds(found, ["_ :p 1"], ["undefined-keys"]);
  assert.match(found.warnings[0].message, /@ID/);
});

test("a value like a keyword is named if its term makes it an IRI, and only then", async () => {
  const context = { link: { "@id": P, "@type": "@id" } };
  const found = await readJson({ "@context": context, "@id": "urn:s", link: "@ada", [P]: "@alan" });
  assertHolds(found, ['<urn:s> :p "@alan"'], ["undefined-keys"]);
  assert.match(found.warnings[0].message, /keyword “@ada”, and/);
});

test("a list or value that belongs to no property is reported", async () => {
  const list = { "@list": [{ "@value": 1 }] };
  for (const json of [list, [list], { "@graph": [{ "@value": 1 }] }]) {
    assertHolds(await readJson(json), [], ["loose-values"]);
  }
  assert.deepEqual((await readJson({ "@graph": [{ [P]: list }] })).warnings, []);
});

test("a relative IRI with no base makes the answer incomplete", async () => {
  const json = [{ "@id": "#me", [P]: 1 }];
  const { triples, warnings, complete } = await readJson(json);
  assert.deepEqual([triples, complete], [[], false]);
  assert.match(warnings[0].message, /“#me”.*baseIRI/);
  assertHolds(await readJson(json, { baseIRI: "http://e.example/" }), ["<http://e.example/#me> :p 1"]);
});

test("any blank node label is valid, and so is an empty language", async () => {
  assertHolds(await readJson({ "@id": "_:a b/c", [P]: { "@value": "x", "@language": "" } }), ['_ :p "x"']);
});

test("nesting is limited", async () => {
  const text = `${`{"${P}":`.repeat(20_000)}1${"}".repeat(20_000)}`;
  await assert.rejects(read({ data: { text } }), failure("invalid-data", /nest more than 128 deep/));
});
