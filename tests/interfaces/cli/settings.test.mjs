import assert from "node:assert/strict";
import { test } from "node:test";
import { parseArguments } from "../../../web/dist/cli/arguments.js";
import { analysisOptions, setupFrom } from "../../../web/dist/cli/options.js";
import { serveMock } from "../../support/loopback.mjs";
import { textReply } from "../../support/mock-endpoint.mjs";
import { A, B } from "../../support/mock-network.mjs";
import { folderWith, tributary } from "./helpers.mjs";

const ALL = "SELECT * { ?s ?p ?o }";
const optionsOf = async (...flags) => analysisOptions(await setupFrom(parseArguments(["query", "-", ...flags])));

test("--method and --dialect belong to the endpoint before them", async () => {
  const { endpoints } = await optionsOf("-s", A, "--method", "POST", "-s", B, "--dialect", "Wikibase");
  assert.deepEqual(endpoints, { [A]: { method: "post" }, [B]: { dialect: "wikibase" } });
});

test("--type belongs to the source before it", async () => {
  const { endpoints } = await optionsOf("-s", A, "-s", B, "--type", "fragments");
  assert.deepEqual(endpoints, { [B]: { type: "fragments" } });
});

test("--url and --endpoint-strategy belong to the endpoint before them, whatever = its IRI holds", async () => {
  const [source, service] = ["http://a.example/set=1/sparql", "http://b.example/to=http://c.example/"];
  const flags = [
    "-s",
    source,
    "--endpoint-strategy",
    "nested",
    "-e",
    `<${service}>`,
    "--url",
    B,
    "--strategy",
    "union",
  ];
  const { endpoints, strategy } = await optionsOf(...flags);
  assert.deepEqual(endpoints, { [source]: { strategy: "nested" }, [service]: { url: B } });
  assert.equal(strategy, "union");
});

test("--read belongs to the file before it, and overrules the flags for every file", async (t) => {
  const cwd = folderWith(t, { "a.csv": "x,y\nn\na;b\n", "b.csv": "n;m\nc,d;\n", "c.txt": "<s> <p> <#o> ." });
  const files = "-d a.csv --read skipRows=1 --read delimiter=tab -d b.csv -d c.txt --read baseIRI=http://e.example/";
  const run = (flags) =>
    tributary(["query", "SELECT ?o { ?s ?p ?o } ORDER BY STR(?o)", "-f", "tsv", ...flags.split(" ")], { cwd });
  assert.equal((await run(`${files} --delimiter ;`)).stdout, '?o\n"a;b"\n"c,d"\n<http://e.example/#o>\n');
  for (const [flags, message] of [
    ["--read skipRows=1 -d a.csv", /Put --data FILE before it/],
    ["-d a.csv --read skip-rows=1", /Did you mean "skipRows"/],
    ["-d a.csv --read lenient=yes", /lenient cannot be "yes"/],
    ["-d a.csv --read lenient", /NAME=VALUE/],
  ]) {
    const { status, stderr } = await run(flags);
    assert.equal(status, 2);
    assert.match(stderr, message);
  }
});

test("--union-default-graph reads the named graphs too", async (t) => {
  const cwd = folderWith(t, { "a.nq": "<urn:s> <urn:p> <urn:o> <urn:g> ." });
  const args = ["query", "-", "-d", "a.nq", "-f", "csv", "--union-default-graph"];
  assert.equal((await tributary(args, { input: ALL, cwd })).stdout, "s,p,o\r\nurn:s,urn:p,urn:o\r\n");
});

test("--prefix and --language become options", async () => {
  const flags = ["ex=http://example.org/?id=", "=urn:x:", "s:=<http://schema.org/>"].flatMap((pair) => [
    "--prefix",
    pair,
  ]);
  const { prefixes, language } = await optionsOf(...flags, "--language", "de");
  assert.deepEqual(prefixes, { ex: "http://example.org/?id=", "": "urn:x:", s: "http://schema.org/" });
  assert.equal(language, "de");
});

test("--method direct posts the bare query", async (t) => {
  const { url, requests } = await serveMock(t, {});
  const { status } = await tributary(["query", "-", "-s", url, "--method", "direct"], { input: ALL });
  assert.deepEqual([status, requests[0].headers.get("content-type")], [0, "application/sparql-query"]);
});

test("a password in a URL is sent, and is printed by no command", async (t) => {
  const { url, requests } = await serveMock(t, { before: () => textReply(401, "Members only") });
  const secret = url.replace("://", "://ada:hunter2@");
  const unsafe = `SELECT * { SERVICE ?at { ?s ?p ?o } SERVICE <${secret}> { ?at ?q ?r } OPTIONAL { SERVICE ?no {} } }`;
  for (const [args, input] of [
    [["query", "-", "-s", secret], ALL],
    [["query", "-", "-e", secret], ALL],
    [["explain", "-", "--run", "-s", secret], ALL],
    [["explain", "-", "--run", "--format", "json", "-s", secret], ALL],
    [["check", "-"], unsafe],
    [["check", "-", "--format", "json"], `SELECT <${secret}> {}`],
  ]) {
    const { stdout, stderr } = await tributary(args, { input });
    assert.match(stdout + stderr, /\/\/ada|syntax-error/, args.join(" "));
    assert.doesNotMatch(stdout + stderr, /hunter/);
  }
  assert.equal(requests[0].headers.get("authorization"), `Basic ${btoa("ada:hunter2")}`);
});
