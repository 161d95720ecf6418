import { useEffect, useState } from "preact/hooks";
import type { Contents, Findings } from "tributary-sparql/assist";
import { messageOf } from "../lib/format.ts";
import { contentsOf } from "../state/assistant.ts";
import { activeJob } from "../state/job.ts";

/** Stands for the tab's files among the addresses of its sources. */
export const FILES = "data";

export const addressOf = (source: string) => (source === FILES ? undefined : source);

/** What a source holds, or what one class of it has. Undefined until that is known. */
export function useContents(source: string, ofClass?: string): Findings<Contents> | undefined {
  const [contents, setContents] = useState<Findings<Contents>>();
  const { query, files, options } = activeJob.value;
  // How terms are written follows the query's prefixes, so it asks again. The answers are kept, and cost no request.
  const inputs = JSON.stringify([query, files.map(({ file }) => file.lastModified), options.endpoints?.[source]]);
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    void contentsOf({ source: addressOf(source), class: ofClass }, signal)
      .catch((error) => {
        const problems = [{ source, message: messageOf(error) }];
        return { classes: [], predicates: [], isDescribed: false, isWhole: false, problems };
      })
      .then((found) => signal.aborted || setContents(found));
    return () => controller.abort();
  }, [source, ofClass, inputs]);
  return contents;
}
