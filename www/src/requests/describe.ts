import type { RequestPurpose, RequestRecord } from "tributary-sparql";

export const PURPOSES: Record<RequestPurpose, { label: string; meaning: string }> = {
  query: { label: "query", meaning: "A part of the query, with any join keys." },
  probe: {
    label: "probe",
    meaning: "A first look, which helps to plan. If it brings the whole part, its rows are used.",
  },
  count: { label: "count", meaning: "Counts the rows, to check that none is missing." },
  split: { label: "split", meaning: "A piece of an earlier request that was too large or whose reply was cut." },
  page: { label: "page", meaning: "One page of an answer that the endpoint will not give at once." },
  sources: { label: "sources", meaning: "Asks which of the query’s patterns this source can answer." },
  "blank-nodes": {
    label: "blank nodes",
    meaning: "Fetches rows together, since blank nodes match only within a reply.",
  },
  document: { label: "document", meaning: "Fetches an RDF document." },
};

export function statusOf({ outcome, status }: RequestRecord): string {
  if (outcome === "pending") return "waiting";
  if (outcome === "cancelled") return "cancelled";
  if (outcome === "ok") return String(status ?? "ok");
  return status === null ? "no reply" : status < 400 ? "failed" : String(status);
}

export const durationOf = ({ startMs, endMs }: RequestRecord, nowMs: number) => Math.max(0, (endMs ?? nowMs) - startMs);
