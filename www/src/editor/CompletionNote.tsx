import { Info, LoaderCircle } from "lucide-preact";
import { clip, sentence } from "../lib/format.ts";
import { completionNote, mayContact } from "../state/assistant.ts";
import { shortName } from "../state/endpoints.ts";

function Note() {
  const note = completionNote.value;
  if (!note) return null;
  if (note === "waiting") {
    return (
      <p>
        <LoaderCircle class="spinner" /> Looking for suggestions…
      </p>
    );
  }
  const { source, message } = note;
  const reason = source && !mayContact(source) ? "It came with a link: run the query, or pick it in Explore." : message;
  return (
    <p>
      <Info /> No suggestions from {shortName(source ?? "data")}. {clip(sentence(reason), 200)}
    </p>
  );
}

/** Says why no list has come, in a corner of the editor. */
export function CompletionNote() {
  return (
    <div class="completion-note" role="status">
      <Note />
    </div>
  );
}
