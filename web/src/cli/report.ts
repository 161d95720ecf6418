// The file of --report. docs/reference/stored-formats.md describes it.
import { withoutSecrets } from "../config/url-secrets.js";
import { analyse } from "../engine.js";
import { messageOf } from "../errors.js";
import type { Report, RequestRecord, RunEvent, Warning } from "../generated/core.js";
import { isVariable } from "../node/service-targets.js";
import { withoutGaps } from "../options.js";
import type { RowBatch } from "../rdf/batch.js";
import { displayTerm } from "../rdf/syntax.js";
import type { QueryResult } from "../results/result.js";
import type { OnRead } from "./data.js";
import { AnswerDigest, columnsOf, sha256 } from "./digest.js";
import { packageVersion } from "./files.js";
import { Masks } from "./masks.js";
import { serviceTargets } from "./options.js";
import { type Inputs, OutputFile } from "./output-file.js";
import { tellProblem } from "./problems.js";
import type { Prepared } from "./run.js";

const VERSION = 1;

/** Gathers what a run's report says, however far the run gets. */
export class RunRecord {
  readonly #startedAt = new Date();
  readonly #data = new Map<string, object>();
  /** What was heard before there was a result to ask. An ASK that fails never has one. */
  readonly #early = { requests: [] as RequestRecord[], warnings: [] as Warning[] };
  #answer: { result: QueryResult; digest: AnswerDigest } | undefined;

  readonly addData: OnRead = (file, bytes) => {
    this.#data.set(JSON.stringify(file), { ...file, bytes: bytes.length, sha256: sha256(bytes) });
  };

  readonly #onEvent = (event: RunEvent): void => {
    if (event.type === "warning") this.#early.warnings.push(event.warning);
    else if ("request" in event && !this.#answer) this.#early.requests[event.request.id] = event.request;
  };

  /** The result's batches, which go into the digest as they are read. */
  watch(result: QueryResult): AsyncIterable<RowBatch> {
    const digest = new AnswerDigest(result);
    this.#answer = { result, digest };
    async function* digested() {
      for await (const batch of result.batches()) {
        digest.add(batch);
        yield batch;
      }
    }
    if (result.type !== "boolean") return digested();
    digest.add({
      rows: Number(result.boolean),
      width: 0,
      cells: new Uint32Array(),
      terms: new Uint32Array(),
      text: "",
    });
    return result.batches();
  }

  /** Calls `run`, and then writes the report however that ends. It fails first if the report could not be written. */
  async around(run: () => Promise<number>, prepared: Prepared, path: string, inputs: Inputs): Promise<number> {
    await inputs.protect("report", path);
    const file = await OutputFile.open(path);
    const save = async (failure?: unknown) => {
      await inputs.protect("report", path);
      await file.write(await this.#toText(prepared, failure));
      await file.save(true);
    };
    prepared.options.onEvent = this.#onEvent;
    try {
      const status = await run().catch(async (failure) => {
        await save(failure).catch((error) => tellProblem("error", error.code, error.message));
        throw failure;
      });
      await save();
      return status;
    } finally {
      await file.close();
    }
  }

  async #toText(prepared: Prepared, failure: unknown): Promise<string> {
    const { file, setup, options } = prepared;
    const report: Partial<Report> = this.#answer?.result.progress() ?? this.#early;
    const { requests = [], warnings = [] } = report;
    const error = await this.#errorOf(prepared, failure);
    const targets = await serviceTargets(file.text, setup.all).catch(() => []);
    const named = [...targets.filter((target) => !isVariable(target)), ...(setup.all.sources ?? [])];
    const masks = new Masks(setup, options, [...targets, ...requests.map(({ endpoint }) => endpoint)]);
    const { data: _, cache, serve: __, initialBindings, ...given } = setup.all;
    const bindings = Object.entries(initialBindings ?? {}).map(([name, term]) => [name, displayTerm(term)]);
    const record = {
      version: VERSION,
      tributary: await packageVersion(),
      outcome: error ? "failed" : report.complete ? "complete" : "incomplete",
      error: error && { ...error, message: masks.inMessage(error.message) },
      startedAt: this.#startedAt,
      endedAt: new Date(),
      query: { name: file.name, text: masks.inAddresses(file.text) },
      config: setup.config?.path ?? null,
      options: masks.inSettings(
        withoutGaps({ ...given, initialBindings: initialBindings && Object.fromEntries(bindings) }),
      ),
      data: [...this.#data.values()],
      endpoints: totalsOf(named, requests).map((each) => ({ ...each, endpoint: masks.inMessage(each.endpoint) })),
      cache: cache && cache.path !== undefined ? { ...cache, ...report.cache } : null,
      warnings: warnings.map((each) => ({
        ...each,
        message: masks.inMessage(each.message),
        endpoint: each.endpoint && masks.inMessage(each.endpoint),
      })),
      answer: !error && this.#answer ? answerOf(this.#answer.result, this.#answer.digest) : null,
    };
    return `${JSON.stringify(record, null, 2)}\n`;
  }

  async #errorOf({ file, options }: Prepared, failure: unknown): Promise<{ code: string; message: string } | null> {
    if (failure !== undefined) {
      return { code: (failure as { code?: string }).code ?? "internal-error", message: messageOf(failure) };
    }
    if (this.#answer) return null;
    const fault = (await analyse(file.text, options)).diagnostics.find(({ severity }) => severity === "error");
    return fault ? { code: fault.code, message: fault.message } : null;
  }
}

function answerOf(result: QueryResult, digest: AnswerDigest) {
  const { type, boolean } = result;
  return { type, boolean, columns: columnsOf(result), rows: digest.rows, digest: String(digest) };
}

/** An endpoint that is named is listed even if the cache answered for it. */
function totalsOf(named: string[], requests: RequestRecord[]) {
  const totals = new Map<string, { endpoint: string; requests: number; failed: number; rows: number; bytes: number }>();
  const totalFor = (iri: string) => {
    const endpoint = withoutSecrets(iri);
    const total = totals.get(endpoint) ?? { endpoint, requests: 0, failed: 0, rows: 0, bytes: 0 };
    totals.set(endpoint, total);
    return total;
  };
  named.forEach(totalFor);
  for (const { endpoint, outcome, rows, bytes } of requests.filter(Boolean)) {
    const total = totalFor(endpoint);
    total.requests++;
    total.failed += Number(outcome === "failed");
    total.rows += rows;
    total.bytes += bytes;
  }
  return [...totals.values()].sort((a, b) => a.endpoint.localeCompare(b.endpoint));
}
