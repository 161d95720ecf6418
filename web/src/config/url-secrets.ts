// What may be a secret in an endpoint's address: its login, and the value of any parameter that is not known to be plain.
import { maskPasswords } from "../core/passwords.js";

const LOGIN = /(?<=^[a-z][\w+.-]*:\/\/)[^/?#]*@/i;
const PARAMETER = /(?<=[?&;])([^=&;#?]*=)?([^&;#]+)/g;
const PLAIN = /^(default-graph-uri|named-graph-uri|format|output|infer|timeout|page)=$/i;

/** Each part of an address that may be a secret, with what can be shown in its place. */
export function secretsIn(url: string): [secret: string, mask: string][] {
  const [login] = LOGIN.exec(url) ?? [];
  const parameters = [...(/\?[^#]*/.exec(url)?.[0] ?? "").matchAll(PARAMETER)]
    .filter(([, name = ""]) => !PLAIN.test(name))
    .map(({ 0: whole, 1: name = "", index, input }): [string, string] => {
      const before = input[index - 1];
      return [before + whole, `${before}${name}***`];
    });
  if (!login) return parameters;
  // A token may stand as the user, which the core does not take out.
  return [[`//${login}`, "//***@"], [`//${login.replace(/:.*/, "@")}`, "//***@"], ...parameters];
}

export const withoutSecrets = (url: string) =>
  maskPasswords(secretsIn(url).reduce((text, [secret, mask]) => text.replace(secret, () => mask), url));
