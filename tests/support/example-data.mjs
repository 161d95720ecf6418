// Test data and queries live in the namespace http://example.org/, written with the empty prefix.
export const NAMESPACE = "http://example.org/";
export const XSD = "http://www.w3.org/2001/XMLSchema#";
export const PREFIXES = `PREFIX : <${NAMESPACE}>\nPREFIX xsd: <${XSD}>\n`;

/** The results of `line(0)` to `line(count - 1)`. */
export const times = (count, line) => Array.from({ length: count }, (_, i) => line(i));

/** A Turtle document from a text or from a list of lines. */
export const turtle = (data = "") => PREFIXES + [data].flat(2).join("\n");
