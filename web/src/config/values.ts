// Values that are written alike in a flag and in the file. Each reader gives undefined for text that is not one.
import type * as RDF from "@rdfjs/types";
import { Literal, langString, NamedNode, XSD, xsdString } from "../rdf/terms.js";

export const A_TIME = "a time such as 90, 90s, 10m, 2h or 7d";
export const A_SIZE = "a size such as 500MB or 2GiB";

/** There is no month, which "m" could be taken for, so a capital is refused too. */
const TIME_UNITS: [RegExp, number][] = [
  [/^ms$/, 0.001],
  [/^(s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, 86_400],
  [/^(w|weeks?)$/, 604_800],
];

export function secondsOf(text: string): number | undefined {
  const parts = [...(/^[\d.]+$/.test(text) ? `${text}s` : text).matchAll(/(\d+(?:\.\d+)?) ?([a-z]+) ?/gy)];
  const unitOf = (name = "") => TIME_UNITS.find(([pattern]) => pattern.test(name))?.[1] ?? Number.NaN;
  const seconds = parts.reduce((sum, [, count, unit]) => sum + Number(count) * unitOf(unit), 0);
  const isAllRead = parts.length > 0 && parts.map(([part]) => part).join("").length >= text.length;
  return isAllRead && Number.isFinite(seconds) ? seconds : undefined;
}

/** As in the GNU tools, MB is a power of 1,000, and M and MiB are powers of 1,024. */
export function bytesOf(text: string): number | undefined {
  const [, count, prefix = "", suffix = ""] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i?b)?|b)?$/.exec(text.toLowerCase()) ?? [];
  const bytes = Math.floor(Number(count) * (suffix === "b" ? 1000 : 1024) ** " kmgt".indexOf(prefix));
  return bytes >= 1 && Number.isSafeInteger(bytes) ? bytes : undefined;
}

export const delimiterOf = (text: string) => text.replace(/^(tab|\\t)$/i, "\t");

const BARE_LITERALS: [RegExp, string][] = [
  [/^[+-]?\d+$/, "integer"],
  [/^[+-]?\d*\.\d+$/, "decimal"],
  [/^(true|false)$/, "boolean"],
];

/** What stands between the quotes is taken as it is, so a script need not escape it. */
export function termOf(text: string): RDF.Term | undefined {
  if (/^<.*>$/.test(text)) return new NamedNode(text.slice(1, -1));
  const type = BARE_LITERALS.find(([pattern]) => pattern.test(text))?.[1];
  if (type) return new Literal(text, new NamedNode(XSD + type));
  const [, value, language, datatype] = /^"(.*)"(?:@([\w-]+)|\^\^<(.*)>)?$/s.exec(text) ?? [];
  if (value === undefined) return undefined;
  if (language) return new Literal(value, langString, language);
  return new Literal(value, datatype === undefined ? xsdString : new NamedNode(datatype));
}

/** A flag that is defined with its option, in crate/base/src/options.rs. */
export interface OptionFlag {
  key: string;
  takes: "boolean" | "number" | "string" | readonly string[];
  /** What the help calls its value. SECONDS sets an option that is in milliseconds, and a NAME may be in any case. */
  argument: string;
  help: string;
}
