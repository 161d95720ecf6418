import { transfer } from "comlink";
import { type Federator, parse, type QueryOptions, type Report, type RowBatch, type RunEvent } from "tributary-sparql";
import { datasetOfAdded, forgetFiles } from "./loaded-files.ts";
import { type Failure, type Job, type RunListener, toFailure } from "./messages.ts";
import { askServer, noteEvent, withTraffic } from "./traffic.ts";

const PROGRESS_INTERVAL_MS = 100;

/** The engine's own form of an ASK's answer: one row of no columns for yes, none for no. */
function askBatch(answer: boolean): RowBatch {
  return { rows: Number(answer), width: 0, cells: new Uint32Array(), terms: new Uint32Array(), text: "" };
}

/** Runs a query, handing over rows and progress as they come. Gives the reason if it fails. */
export async function streamQuery(
  engine: Pick<Federator, "execute">,
  job: Job,
  listener: RunListener,
  signal: AbortSignal,
): Promise<Failure | undefined> {
  const startedAt = performance.now();
  // `execute` gives an ASK's result only at the end, so until there is a result the events tell the progress.
  const early: Report = { complete: false, warnings: [], plan: null, requests: [], rows: 0, elapsedMs: 0 };
  let snapshot = (): Report => ({ ...early, elapsedMs: performance.now() - startedAt });
  let onEvent = (event: RunEvent) => {
    if (event.type === "plan") early.plan = event.plan;
    else if (event.type === "warning") early.warnings.push(event.warning);
    else early.requests.push(event.request);
  };

  const ended = new Set<number>();
  let due = 0;
  function publish(isLast = false) {
    const began = performance.now();
    if (began < due && !isLast) return;
    const report = snapshot();
    const requests = report.requests.filter(({ id }) => isLast || !ended.has(id));
    for (const { id, outcome } of requests) if (outcome !== "pending") ended.add(id);
    // Snapshots grow with the number of requests; they never take more than a twentieth of the time.
    due = began + Math.max(PROGRESS_INTERVAL_MS / 2, 20 * (performance.now() - began));
    return listener.progress({ ...report, requests: requests.map(withTraffic) });
  }

  const timer = setInterval(publish, PROGRESS_INTERVAL_MS);
  try {
    const options: QueryOptions = {
      ...job.options,
      ...(job.fetching && { refresh: job.fetching.refresh, waitSeconds: job.fetching.waitSeconds }),
      signal,
      fetch: askServer,
      onEvent(event) {
        noteEvent(event);
        onEvent(event);
      },
      allow: (endpoint, { isPrivate }) => listener.allow(endpoint, isPrivate),
    };
    const data = job.data ?? (await datasetOfAdded(job.files, options));
    const result = await engine.execute(job.query, { ...options, data });
    snapshot = () => result.progress();
    onEvent = () => {};
    const { prefixes } = await parse(job.query, job.options);
    listener.head({ form: result.form, variables: result.variables, prefixes });
    publish();
    for await (const batch of result.type === "boolean" ? [askBatch(result.boolean)] : result.batches()) {
      // Waiting for the page keeps it from being flooded, and lets a request to stop come in.
      await listener.rows(transfer(batch, [batch.cells.buffer, batch.terms.buffer]));
    }
    return undefined;
  } catch (error) {
    const failure = toFailure(error);
    // A dataset does not outlive the engine's memory.
    if (failure.code === "internal-error") forgetFiles();
    return failure;
  } finally {
    clearInterval(timer);
    await publish(true);
  }
}
