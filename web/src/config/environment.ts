// The environment variables that an endpoint's settings name, as ${NAME}.
import { invalidOption } from "../errors.js";
import { isHttp } from "../serve/addresses.js";
import type { Config, Endpoint, KeyPath } from "./settings.js";

const REFERENCE = /\$\$|\$\{([A-Za-z_]\w*)\}/g;

/** False for what looks like a variable and would be sent as it stands, such as $TOKEN or ${TOKEN:-none}. */
export const isTemplate = (text: string) => !/\$(\{|[A-Z_]{2})/.test(text.replace(REFERENCE, " "));

/** The variables that an endpoint's settings name, each with the keys of its setting. */
export function variablesOf({ url, user, password, headers = {} }: Endpoint): { name: string; keys: KeyPath }[] {
  const templates = [
    ...Object.entries({ url, user, password }).map(([key, text]) => ({ keys: [key], text })),
    ...Object.entries(headers).map(([name, text]) => ({ keys: ["headers", name], text })),
  ];
  return templates.flatMap(({ keys, text = "" }) =>
    [...text.matchAll(REFERENCE)].flatMap(([, name]) => (name ? { name, keys } : [])),
  );
}

/** A value that was saved in a file often has that file's line end. */
export const variable = (name: string) =>
  Object.hasOwn(process.env, name) ? process.env[name]?.replace(/[\r\n]+$/, "") : undefined;

/** For a run that will not use them. */
export function withoutVariables({ user: _, password: __, headers: ___, url, ...rest }: Endpoint): Endpoint {
  return variablesOf({ url }).length > 0 ? rest : { ...rest, url };
}

/** The settings as the API takes them: with the variables' values, and the login in the URL. */
export function withVariables(iri: string, endpoint: Endpoint, config: Config): Endpoint {
  const mistake = (keys: KeyPath, message: string) =>
    invalidOption(`${config.placeOf(["endpoints", iri, ...keys])}: ${message}`);
  for (const { name, keys } of variablesOf(endpoint)) {
    // An empty one is what a CI job gets for a secret that it lacks.
    const fault = variable(name) === undefined ? "not set" : !variable(name) && "empty";
    if (fault) throw mistake(keys, `The environment variable ${name} is ${fault}.`);
  }
  const { url, user, password = "", headers, ...filled }: Endpoint = endpoint;
  const address = url === undefined ? iri : fill(url, encodeForUrl);
  if ((url ?? user) !== undefined && !isHttp(address)) {
    throw mistake([url === undefined ? "user" : "url"], "This endpoint needs a url that is an http or https URL.");
  }
  const login = user && `${encodeURIComponent(fill(user))}:${encodeURIComponent(fill(password))}@`;
  return {
    ...filled,
    ...((url || login) && { url: login ? address.replace(/(?<=\/\/)([^/?#]*@)?/, () => login) : address }),
    ...(headers && { headers: Object.fromEntries(Object.entries(headers).map(([name, text]) => [name, fill(text)])) }),
  };
}

const fill = (template: string, encode = (value: string, _before: string, _after: string) => value) =>
  template.replace(REFERENCE, (reference, name: string | undefined, at: number) =>
    name ? encode(variable(name) ?? "", template.slice(0, at), template.slice(at + reference.length)) : "$",
  );

/** A login or a parameter may hold any character. Elsewhere a value is a piece of URL, such as a host and port. */
function encodeForUrl(value: string, before: string, after: string): string {
  const isInLogin = /\/\/[^/]*$/.test(before) && /^[^/]*@/.test(after);
  return isInLogin || before.includes("?") ? encodeURIComponent(value) : value;
}
