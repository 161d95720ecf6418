import type { Options, Warning } from "tributary-sparql";

/** How a run ended. */
export interface RunSummary {
  status: "finished" | "stopped" | "failed";
  rows: number;
  /** True only if the run finished and nothing casts doubt on its answer. */
  complete: boolean;
  warnings: Warning[];
  failure?: { message: string; code?: string; endpoint?: string };
}

/** `<tributary-query>`: a SPARQL editor with its results. */
export declare class TributaryQueryElement extends HTMLElement {
  /** The text in the editor. */
  query: string;
  /** The endpoints and RDF documents that answer the patterns outside SERVICE. */
  sources: string[];
  /** The other options of `execute` that are plain data. */
  options: Omit<Options, "sources">;
  /** Never rejects. The summary is also the `detail` of a `tributary-end` event. */
  run(): Promise<RunSummary>;
  stop(): void;
}

declare global {
  interface HTMLElementTagNameMap {
    "tributary-query": TributaryQueryElement;
  }
  interface HTMLElementEventMap {
    "tributary-end": CustomEvent<RunSummary>;
  }
}
