export const isHttpUrl = (text: string) => /^https?:\/\/[^\s<>"]+$/i.test(text) && URL.canParse(text);

/** Why the text will not do as an endpoint's address, if it will not. */
export function addressProblem(text: string): string | undefined {
  if (!isHttpUrl(text)) return "Enter a full address that starts with http:// or https://.";
  const { username, password } = new URL(text);
  if (username || password) return "Browsers refuse a password in an address. Set an Authorization header instead.";
  return undefined;
}
