import { FileText, FileUp, X } from "lucide-preact";
import { formatBytes, plural } from "../lib/format.ts";
import { filesOf, removeFile, takeFiles } from "../state/files.ts";
import { activeTab } from "../state/tabs.ts";
import { IconButton } from "../ui/IconButton.tsx";
import { ReadingForm } from "./ReadingForm.tsx";

export function FileList() {
  return (
    <section aria-label="Your files">
      <h3>Your files</h3>
      <p class="quiet">
        Files stay in this browser, until you reload. When you join them with an endpoint, the join keys are sent to it.
      </p>
      <ul class="item-list">
        {filesOf(activeTab.value).map(({ name, data }) => (
          <li key={name}>
            <FileText />
            <span class="file-name">{name}</span>
            <span class="quiet">
              {data ? `${plural(data.triples, "triple")} · ${formatBytes(data.file.size)}` : "Add it again"}
            </span>
            <IconButton icon={X} label={`Remove ${name}`} onClick={() => removeFile(name)} />
          </li>
        ))}
      </ul>
      <label class="file-target">
        <FileUp />
        <span>
          <strong>Choose files</strong>, or drop them on the page
          <br />
          <span class="quiet">Turtle, TriG, N-Triples, N-Quads, RDF/XML, JSON-LD, CSV or TSV, gzipped or not</span>
        </span>
        <input
          type="file"
          multiple
          class="visually-hidden"
          onChange={({ currentTarget }) => {
            void takeFiles([...(currentTarget.files ?? [])]);
            currentTarget.value = "";
          }}
        />
      </label>
      <ReadingForm />
    </section>
  );
}
