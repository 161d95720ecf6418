// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the settings name environment variables so
import assert from "node:assert/strict";
import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { execute } from "tributary-sparql";
import { AnswerDigest } from "../../../web/dist/cli/digest.js";
import { serveMock } from "../../support/loopback.mjs";
import { textReply } from "../../support/mock-endpoint.mjs";
import { folderWith, tributary } from "./helpers.mjs";

async function reported(cwd, args, env) {
  const outcome = await tributary(["query", ...args, "--report", "r.json"], { cwd, env });
  const text = readFileSync(join(cwd, "r.json"), "utf8");
  return { ...outcome, text, report: JSON.parse(text) };
}

/** The members and types of `fixture`, as `value` has them. A later release may add others. */
function shapeOf(value, fixture) {
  if (typeof fixture !== "object" || !fixture || !value) return value === null ? null : typeof value;
  return Object.fromEntries(Object.keys(fixture).map((key) => [key, shapeOf(value[key], fixture[key])]));
}

describe("--report", { concurrency: 2 }, () => {
  test("keeps the shape and the digest of version 1, in any output format", async (t) => {
    const fixture = JSON.parse(readFileSync(new URL("fixtures/report-1.json", import.meta.url), "utf8"));
    const { url, requests } = await serveMock(t, { data: ':a :name "Größe\\t\\"1\\""@de, 1.50 . :b :name [] .' });
    const cwd = folderWith(t, {
      "q.rq": fixture.query.text,
      "a.ttl": "@prefix : <http://example.org/> . :a :p 1 . :b :p 2 .",
    });
    const args = ["q.rq", "-d", "a.ttl", "-e", `urn:people=${url}`, "--cache", "kept", "--bind", "unused=1"];
    const { report } = await reported(cwd, args);
    assert.deepEqual(shapeOf(report, fixture), shapeOf(fixture, fixture));
    const stable = ({ version, outcome, query, data, answer }) => ({ version, outcome, query, data, answer });
    assert.deepEqual(stable(report), stable(fixture));
    assert.equal(report.endpoints[0].requests, requests.length);
    const { answer, endpoints } = (await reported(cwd, [...args, "-o", "out.csv"])).report;
    assert.deepEqual([answer, endpoints[0].endpoint, endpoints[0].requests], [fixture.answer, "urn:people", 0]);
  });

  test("is written for a run that fails or is incomplete, and says so", async (t) => {
    const { url } = await serveMock(t, { before: () => textReply(403, "No") });
    const cwd = folderWith(t);
    const service = `{ SERVICE <${url}> { ?s ?p ?o } }`;
    for (const [args, ...expected] of [
      [[`SELECT * ${service}`], 3, "failed", "endpoint-error", null, true],
      [[`ASK ${service}`], 3, "failed", "endpoint-error", null, true],
      [[`SELECT * ${service}`, "--partial"], 4, "incomplete", undefined, 0, true],
      [["SELECT * {"], 1, "failed", "syntax-error", null, false],
    ]) {
      const { status, report } = await reported(cwd, args);
      const { outcome, error, answer, endpoints } = report;
      assert.deepEqual([status, outcome, error?.code, answer?.rows ?? answer, endpoints[0]?.failed > 0], expected);
    }
  });

  test("holds no secret, even one that a server repeats", async (t) => {
    const repeat = ({ url, headers }) =>
      textReply(403, `No: ${headers.get("authorization")?.split(" ")[1]} ${headers.get("x-key")} ${url}`.slice(0, 150));
    const { url } = await serveMock(t, { before: repeat });
    const toml = `[endpoints."urn:a"]\nurl = "${url}/\${ONE}?k=\${ONE}"\nheaders.Authorization = "Bearer \${TWO}"
      [endpoints."urn:b"]\nurl = "${url}"\nuser = "ada"\npassword = "hunter3"`;
    const targets = [
      "urn:a",
      "urn:b",
      "urn:c",
      url.replace("//", "//ada:hunter4@"),
      `${url}?apikey=hunter5`,
      url.replace("//", "//hunter6@"),
    ];
    const query = `SELECT * { ${targets.map((each) => `{ SERVICE SILENT <${each}> { ?s ?p <urn:x?id=5> } }`).join(" UNION ")} }`;
    const flags = ["--config", "c.toml", "-e", `urn:c=${url}?hunter7`, "-H", "X-Key: hunter8"];
    const { text, report } = await reported(folderWith(t, { "c.toml": toml }), [query, ...flags], {
      ONE: "hunter1 &",
      TWO: "hunter2",
    });
    assert.ok(report.warnings.filter(({ message }) => message.includes("No:")).length >= 5, text);
    assert.doesNotMatch(text, /hunter/);
    assert.match(report.query.text, /apikey=\*\*\*> \{ \?s \?p <urn:x\?id=5>/);
  });

  test("replaces no input, and not the answer", async (t) => {
    const files = {
      "q.rq": "ASK {}",
      "tributary.toml": 'data = "a.jsonld"',
      "a.jsonld": '{ "@context": "context.json", "@id": "urn:a", "p": 1 }',
      "context.json": '{ "@context": { "p": "urn:p" } }',
    };
    const cwd = folderWith(t, files);
    symlinkSync("q.rq", join(cwd, "link"));
    for (const path of ["link", "tributary.toml", "a.jsonld", "context.json", "./out.json"]) {
      const output = path === "context.json" ? [] : ["-o", "out.json"];
      const { status, stderr } = await tributary(["query", "q.rq", ...output, "--report", path], { cwd });
      assert.match(stderr, /--report would replace/);
      assert.equal(status, 2);
    }
    for (const [name, text] of Object.entries(files)) assert.equal(readFileSync(join(cwd, name), "utf8"), text);
    assert.equal(readdirSync(cwd).length, 5);
  });
});

test("the digest follows the bag of rows, and nothing else", async () => {
  async function digestOf([query, text = ""]) {
    const result = await execute(query, { data: { text, format: "ttl" } });
    const digest = new AnswerDigest(result);
    for await (const batch of result.batches()) digest.add(batch);
    return String(digest);
  }
  const rows = (values, head = "?a ?b") => [`SELECT ${head} { VALUES (?a ?b) { ${values} } }`];
  const triples = (text) => ["SELECT ?a ?b { ?a <urn:p> ?b }", text];
  const groups = [
    [rows("(1 2) (3 4)"), rows("(3 4) (1 2)"), rows("(1 2) (3 4)", "?b ?a")],
    [triples("_:x <urn:p> _:y ."), triples("_:y <urn:q> 1 . _:z <urn:p> _:y .")],
    [triples("_:x <urn:p> _:x .")],
    ...[
      "",
      "(1 4) (3 2)",
      "(2 1) (4 3)",
      "(1 2)",
      "(1 2) (1 2)",
      "(1 2) (1 2) (1 2)",
      "(01 2)",
      '("1" 2)',
      '("1"@en 2)',
      '("urn:x" 2)',
      "(<urn:x> 2)",
      "(UNDEF 2)",
      '("" 2)',
      "(2 UNDEF)",
      "(UNDEF UNDEF)",
      '("a\\tb" "c")',
      '("a" "b\\tc")',
    ].map((values) => [rows(values)]),
    [rows("", "?a")],
    [rows("(1 2)", "?a (?b AS ?c)")],
    [rows("(1 2)", "?a ?b ?c")],
    [["CONSTRUCT { <urn:s> <urn:p> 1 } {}"]],
    [["SELECT (<urn:s> AS ?subject) (<urn:p> AS ?predicate) (1 AS ?object) {}"]],
  ];
  const digests = await Promise.all(groups.map((group) => Promise.all(group.map(digestOf))));
  for (const group of digests) assert.equal(new Set(group).size, 1);
  assert.equal(new Set(digests.flat()).size, groups.length);
});
