import { painterFor, safeText, tell } from "./terminal.js";

/** The core's messages name the package's options; these name the flags. */
const ADVICE = new Map([
  ["error[incomplete-answer]", "To accept the rows that can be had, pass --partial."],
  ["error[endpoint-not-allowed]", "To let the query reach it, pass --allow URL."],
  ["error[not-kept]", "To fetch it, run the query without --offline."],
  ["warning[no-data]", "Pass --data FILE or --source URL."],
]);

export function tellProblem(severity: "error" | "warning", code: string, message: string): void {
  const label = `${severity}[${code}]`;
  tell(`${painterFor(process.stderr)(severity, label)}: ${safeText(message)}`);
  if (ADVICE.has(label)) tell(`  ${ADVICE.get(label)}`);
}
