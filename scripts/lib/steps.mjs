import { SetupError, say } from "./programs.mjs";

/**
 * Runs the steps that the command line names, or all of them. A failure does not keep the later ones from running.
 * @param {Record<string, () => Promise<unknown>>} steps
 */
export async function runSteps(steps) {
  const asked = process.argv.slice(2);
  const unknown = asked.find((name) => !Object.hasOwn(steps, name));
  if (unknown) throw new SetupError(`There is no "${unknown}". The choices are ${Object.keys(steps).join(", ")}.`);

  const outcomes = [];
  for (const [name, step] of Object.entries(steps)) {
    if (asked.length > 0 && !asked.includes(name)) continue;
    say(`Running: ${name}`);
    const startMs = performance.now();
    const passed = await step().then(() => true, reportFailure);
    outcomes.push({ name, passed, seconds: Math.round((performance.now() - startMs) / 1000) });
  }
  for (const { name, passed, seconds } of outcomes) say(`${passed ? "ok    " : "FAILED"} ${name} (${seconds} s)`);
  if (outcomes.some(({ passed }) => !passed)) process.exitCode = 1;
}

/** @param {unknown} error */
function reportFailure(error) {
  if (!(error instanceof SetupError)) throw error;
  say(error.message);
  return false;
}
