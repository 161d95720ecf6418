// Writing to the terminal. Text from queries, files and endpoints passes through here before a person sees it.
import { writeFileSync } from "node:fs";
import { Socket } from "node:net";
import { Writable } from "node:stream";
import { maskPasswords } from "../core/passwords.js";
import { OutputError } from "./output-file.js";

/** Control characters, and those that reorder or break a line. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

const escaped = (character: string) =>
  SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0").toUpperCase()}`;

/** The text on one line, with nothing in it that a terminal would obey. */
export const safeLine = (text: string) => text.replace(UNSAFE, escaped);

/** The same, but keeping tabs and line ends. */
export const safeText = (text: string) =>
  text.replace(UNSAFE, (character, at) =>
    character === "\n" || character === "\t" || text.startsWith("\r\n", at) ? character : escaped(character),
  );

const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/u;
const WIDE =
  /[\p{Emoji_Presentation}\p{Script=Han}\u1100-\u115f\u3000-\u30ff\u3130-\u318f\uac00-\ud7a3\uff01-\uff60\uffe0-\uffe6]/u;

/** How many columns of a terminal the text takes. */
export function widthOf(text: string): number {
  if (!/[^ -~]/.test(text)) return text.length;
  let width = 0;
  for (const character of text) {
    if (!ZERO_WIDTH.test(character)) width += WIDE.test(character) ? 2 : 1;
  }
  return width;
}

const STYLES = { error: "1;31", warning: "1;33", hint: "1;36", strong: "1", faint: "2" };

export type Paint = (style: keyof typeof STYLES, text: string) => string;

/** Colours text if the stream is a terminal that wants it. Node takes NO_COLOR and TERM into account. */
export function painterFor(stream: NodeJS.WriteStream): Paint {
  return stream.isTTY && stream.hasColors()
    ? (style, text) => `\x1b[${STYLES[style]}m${text}\x1b[0m`
    : (_, text) => text;
}

export const counted = (count: number, noun: string) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function sizeText(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1) * 1.0005) / 3), 4);
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${["B", "kB", "MB", "GB", "TB"][power]}`;
}

const AGE_UNITS = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
] as const;

export function ageText(seconds: number): string {
  const [unit, length] = AGE_UNITS.find(([, each]) => seconds >= 2 * each) ?? ["second", 1];
  return counted(Math.max(Math.round(seconds / length), 0), unit);
}

let hasStatusLine = false;
/** Whether results fill part of the terminal's last line, which a status line would erase. */
let isMidLine = false;

/** Shows a passing line on standard error, which the next output replaces. */
export function showStatus(text: string): void {
  if (isMidLine) return;
  hasStatusLine = true;
  process.stderr.write(`\r\x1b[K${text.slice(0, (process.stderr.columns || 80) - 1)}`);
}

export function clearStatus(): void {
  if (hasStatusLine) process.stderr.write("\r\x1b[K");
  hasStatusLine = false;
}

/** Writes a line to standard error. */
export function tell(text: string): void {
  clearStatus();
  process.stderr.write(`${text}\n`);
}

/** Node's own stream for a file or a device takes a short write for a whole one. `writeFileSync` writes on, or fails. */
export const standardOutput: Writable =
  process.stdout instanceof Socket
    ? process.stdout
    : new Writable({
        write(bytes, _, done) {
          try {
            writeFileSync(1, bytes);
          } catch (error) {
            return done(error as Error);
          }
          done();
        },
      });

/**
 * Writes to standard output, and waits until it is taken, so that a slow reader slows the query.
 */
export function print(text: string): Promise<void> {
  if (process.stdout.isTTY) {
    clearStatus();
    isMidLine = !text.endsWith("\n");
  }
  return new Promise((resolve, reject) =>
    standardOutput.write(text, (error) => (error ? reject(new OutputError("the output", error)) : resolve())),
  );
}

/** The escapes are valid JSON, so the value is unchanged, but for a password in the text of a fix. */
export const printJson = (value: unknown) => print(`${safeText(maskPasswords(JSON.stringify(value, null, 2)))}\n`);
