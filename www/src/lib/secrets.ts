/** `user:password@` in an http(s) address. */
const USER_INFO = /(https?:\/\/)[^\s/?#<>"\\]*@/gi;

const ADDRESS = /https?:\/\/[^\s<>"\\]+/gi;
/** A parameter of an address whose name says that it is a credential. */
const KEY_PARAMETER =
  /([?&](?:[\w.-]*(?:token|secret|passw(?:or)?d|signature|credentials?|key)|auth(?:orization)?|jwt|pass|pwd|sig)=)[^&#']+/gi;

export const KEY_STAND_IN = "YOUR_KEY";

export const withoutPasswords = (text: string) => text.replace(USER_INFO, "$1");

export const withoutKeys = (text: string) =>
  text.replace(ADDRESS, (address) => address.replace(KEY_PARAMETER, `$1${KEY_STAND_IN}`));
