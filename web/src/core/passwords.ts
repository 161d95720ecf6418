// The core keeps passwords out of its own messages. This is for text that does not come from it.

/** The second choice is a password with a character that needed encoding, but not a port and a path. */
const PASSWORD = /(:\/\/[^\s/?#:<>"[]*:)([^\s/?#<>"]*|(?!\d*[/?#])[^\s<>"@]*)@/g;

/** The text with stars for the password of each URL in it. Its length is the same, so positions in it hold. */
export const maskPasswords = (text: string) =>
  text.replace(PASSWORD, (_, start: string, password: string) => `${start}${"*".repeat(password.length)}@`);
