import { TributaryError } from "../errors.js";

const HTML = /^<(!doctype\s+html|html[\s>])/i;
const XML = /^<(\?xml|!--|!DOCTYPE|[\w.:-]+\s+[\w.:-]+\s*=)/;
/** A key that is neither a keyword nor an IRI is dropped, so JSON with only such keys would load as nothing. */
const JSON_LD_KEY = /"@|"[a-z][\w+.-]*:[^"\s]*"\s*:|^\[\s*\]/i;
const JSON_TEXT = /^((\[\s*)?\{\s*"|\[\s*\]\s*$)/;

const NODE = String.raw`(?:<[^<>\s]*>|_:[^\s;,]+)`;
const LITERAL = String.raw`".*"(?:@[\w-]+|\^\^${NODE})?`;
const QUAD_LINE = new RegExp(
  String.raw`^[ \t]*${NODE}[ \t]+${NODE}[ \t]+(?:${NODE}|${LITERAL}|<<\(.*\)>>)[ \t]+${NODE}[ \t]*\.[ \t]*(?:#.*)?$`,
  "m",
);
const TURTLE_DIRECTIVE = /^[ \t]*@?(prefix|base)\s/im;

/**
 * The RDF syntax of a text, as an extension. XML and JSON are known by their content, since names such as .owl, .xml
 * and .txt say little. The name decides only within the Turtle family, whose members look alike.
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
  if (JSON_TEXT.test(start)) {
    if (JSON_LD_KEY.test(start)) return "jsonld";
    throw new TributaryError("invalid-data", `${name} is JSON, but not JSON-LD: it has no @context.`);
  }
  const extension = /\.(ttl|trig|nt|nq|n3|jsonld)(?:\.gz)?$/i.exec(name)?.[1];
  if (extension) return extension.toLowerCase();
  // TriG takes in Turtle and N-Triples.
  return !TURTLE_DIRECTIVE.test(text) && QUAD_LINE.test(text) ? "nq" : "trig";
}
