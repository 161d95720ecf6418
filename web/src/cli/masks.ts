// Takes a run's secrets out of text that is to be published.
import { variable, variablesOf } from "../config/environment.js";
import type { Endpoint, Settings } from "../config/settings.js";
import { secretsIn } from "../config/url-secrets.js";
import { maskPasswords } from "../core/passwords.js";
import type { QueryOptions } from "../options.js";
import type { Setup } from "./options.js";

const MASK = "***";
/** A shorter value would match within ordinary words and numbers. */
const MIN_LENGTH = 4;

type Replacements = [secret: string, mask: string][];

const replaced = (text: string, replacements: Replacements) =>
  replacements.reduce((rest, [secret, mask]) => rest.replaceAll(secret, () => mask), text);

const longestFirst = (replacements: Replacements) => [...new Map(replacements)].sort(([a], [b]) => b.length - a.length);

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export class Masks {
  readonly #parts: Replacements;
  readonly #values: Replacements;

  /** `addresses` are those that the run has named besides the ones in its options. */
  constructor({ all }: Setup, options: QueryOptions, addresses: string[]) {
    const given = Object.values(all.endpoints ?? {});
    const filled = Object.values(options.endpoints ?? {}) as Endpoint[];
    const urls = [
      ...addresses,
      ...(all.sources ?? []),
      ...(all.allow ?? []),
      ...Object.keys(all.endpoints ?? {}),
      ...[...given, ...filled].flatMap(({ url }) => url ?? []),
    ];
    this.#parts = longestFirst(urls.flatMap(secretsIn));
    const headers = filled.flatMap((endpoint) => Object.values(endpoint.headers ?? {}));
    const values = [
      ...given.flatMap(variablesOf).map(({ name }) => variable(name) ?? ""),
      // A server may repeat a token without its scheme, or a cookie without its name.
      ...headers.flatMap((value) => [value, ...value.split(/;\s*/).map((part) => part.replace(/^[^\s=]*[\s=]+/, ""))]),
      ...this.#parts.map(([part]) => decoded(part.replace(/^\/\/([^:]*:)?|@$|^[?&;]([^=]*=)?/g, ""))),
    ].filter((value) => value.length >= MIN_LENGTH);
    const spellings = values.flatMap((value) => [value, encodeURIComponent(value)]);
    this.#values = longestFirst(spellings.map((value) => [value, MASK]));
  }

  /** For a query or a setting, whose other words must stay as they are. */
  inAddresses(text: string): string {
    return maskPasswords(replaced(text, this.#parts)).replace(/(?<=:\/\/)[^\s/:]*:\*+@/g, `${MASK}@`);
  }

  /** For what a server may have said, in which a secret can stand alone. */
  inMessage(text: string): string {
    return replaced(this.inAddresses(text), this.#values);
  }

  /** Of a header, a user or a password, only that it was set is left. */
  inSettings({ endpoints = {}, ...settings }: Settings): unknown {
    const hidden = Object.entries(endpoints).map(([iri, { headers, user, password, ...rest }]) => [
      iri,
      {
        ...rest,
        headers: headers && Object.fromEntries(Object.keys(headers).map((name) => [name, MASK])),
        user: user && MASK,
        password: password && MASK,
      },
    ]);
    return this.#inValue({ ...settings, endpoints: Object.fromEntries(hidden) });
  }

  #inValue(value: unknown): unknown {
    if (typeof value === "string") return this.inAddresses(value);
    if (Array.isArray(value)) return value.map((each) => this.#inValue(each));
    if (typeof value !== "object" || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([key, each]) => [this.inAddresses(key), this.#inValue(each)]));
  }
}
