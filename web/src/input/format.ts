import { TributaryError } from "../errors.js";

const HTML = /^<(!doctype\s+html|html[\s>])/i;
const XML = /^<(\?xml|!--|!DOCTYPE|[\w.:-]+\s+[\w.:-]+\s*=)/;
const JSON_TEXT = /^((\[\s*)?\{\s*"|\[\s*\]\s*$)/;

const NODE = String.raw`(?:<[^<>\s]*>|_:[^\s;,]+)`;
const LITERAL = String.raw`".*"(?:@[\w-]+|\^\^${NODE})?`;
const QUAD_LINE = new RegExp(
  String.raw`^[ \t]*${NODE}[ \t]+${NODE}[ \t]+(?:${NODE}|${LITERAL}|<<\(.*\)>>)[ \t]+${NODE}[ \t]*\.[ \t]*(?:#.*)?$`,
  "m",
);
const TURTLE_DIRECTIVE = /^[ \t]*@?(prefix|base)\s/im;

/** How a text in the Turtle family or in a syntax of OWL's starts, even one that lacks its prefixes. */
const RDF_START = /^([<@#[({]|[\w.-]*:\S|(prefix|base|graph|version|ontology)[\s(:])/i;
const TABLE_FORMAT = /^\s*(\.?[ct]sv|(text|application)\/(csv|tab-separated-values))\s*(;|$)/i;
const SAMPLE_LINES = 20;

export const isTable = (format: string) => TABLE_FORMAT.test(format);

/** Whether most of its first lines, and at least two, have the same delimiter. */
function looksLikeTable(start: string): boolean {
  if (RDF_START.test(start)) return false;
  const lines = start.split(/[\r\n]+/, SAMPLE_LINES).filter((line) => line.trim());
  const least = Math.max(2, lines.length / 2);
  return [..."\t,;"].some((delimiter) => lines.filter((line) => line.includes(delimiter)).length >= least);
}

/**
 * The syntax of a text, as an extension. XML and JSON are known by their content, since names such as .owl, .xml and
 * .txt say little. The name decides among tables and the Turtle family, whose members look alike.
 */
export function detectFormat(text: string, name: string): string {
  const start = text.trimStart();
  if (HTML.test(start)) {
    throw new TributaryError(
      "invalid-data",
      `${name} is a web page, not RDF. Was the page saved in place of the data?`,
    );
  }
  if (XML.test(start)) return "rdf";
  if (JSON_TEXT.test(start)) return "jsonld";
  const extension = /\.(\w+)$/.exec(name.replace(/\.gz$/i, ""))?.[1]?.toLowerCase() ?? "";
  if (/^(ttl|trig|nt|nq|n3|jsonld|csv|tsv)$/.test(extension)) return extension;
  // An empty text is valid Turtle, but under these names it has been cut short.
  if (!start && /^(rdf|owl|xml|json)$/.test(extension)) return extension;
  if (extension === "json" && !RDF_START.test(start)) return "jsonld";
  if (/^(txt|tab|dat|)$/.test(extension) && looksLikeTable(start)) return "csv";
  // TriG takes in Turtle and N-Triples.
  return !TURTLE_DIRECTIVE.test(text) && QUAD_LINE.test(text) ? "nq" : "trig";
}
