import type { RequestRecord } from "tributary-sparql";
import { formatBytes, formatDuration, formatNumber, sentence } from "../lib/format.ts";
import { openTab } from "../state/tabs.ts";
import { Callout } from "../ui/Callout.tsx";
import { Code } from "../ui/Code.tsx";
import { CopyButton } from "../ui/CopyButton.tsx";
import { Detail, Facts } from "../ui/Detail.tsx";
import { durationOf, PURPOSES } from "./describe.ts";

type Props = { request: RequestRecord; number: number; proxy?: string; nowMs: number; onClose(): void };

export function RequestDetail({ request, number, proxy, nowMs, onClose }: Props) {
  const { endpoint, method, query, purpose, attempt, startMs, firstByteMs, outcome, status, rows, bytes, error } =
    request;
  const title = `Request ${number}`;
  const open = () => openTab({ title, query, settings: { sources: [endpoint] } });
  return (
    <Detail
      label="Request details"
      title={title}
      onClose={onClose}
      actions={
        query && (
          <>
            <CopyButton text={query} />
            <button type="button" class="button small" onClick={open}>
              Open in a new tab
            </button>
          </>
        )
      }
    >
      <p>
        <code>
          {method} {endpoint}
          {proxy && ` through ${proxy}`}
        </code>
        <br />
        <span class="quiet">{PURPOSES[purpose].meaning}</span>
      </p>
      <Facts
        facts={{
          Status: [status, outcome].filter(Boolean).join(" "),
          Attempt: attempt > 1 && String(attempt),
          Rows: formatNumber(rows),
          Received: formatBytes(bytes),
          Started: formatDuration(startMs),
          "First byte": firstByteMs !== null && formatDuration(firstByteMs - startMs),
          Took: formatDuration(durationOf(request, nowMs)),
        }}
      />
      {error && <Callout tone="error">{sentence(error)}</Callout>}
      {query && <Code text={query} />}
    </Detail>
  );
}
