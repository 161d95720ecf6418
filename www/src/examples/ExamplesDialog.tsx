import { sentence } from "../lib/format.ts";
import { openTab } from "../state/tabs.ts";
import { closeDialog } from "../state/view.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { DEMO_ENDPOINTS, HAS_DEMO } from "./demo.ts";
import { EXAMPLE_GROUPS } from "./examples.ts";

export function ExamplesDialog() {
  return (
    <Dialog title="Examples" kind="wide">
      {EXAMPLE_GROUPS.map(({ heading, note, available, examples }) => (
        <section key={heading} aria-label={heading}>
          <h3>
            {heading} <span class="quiet">{note}</span>
          </h3>
          <ul class="examples">
            {examples.map((example) => (
              <li key={example.title}>
                <button
                  type="button"
                  class="card"
                  disabled={!available}
                  onClick={() => {
                    openTab(example);
                    closeDialog();
                  }}
                >
                  <strong>{example.title}</strong>
                  <span class="quiet">{example.lesson}</span>
                </button>
              </li>
            ))}
          </ul>
        </section>
      ))}
      {HAS_DEMO && (
        <p class="quiet">
          The demo data is by others.{" "}
          {DEMO_ENDPOINTS.filter(({ credit }) => credit).map(({ name, credit }) => `${sentence(name)}: ${credit}. `)}
        </p>
      )}
    </Dialog>
  );
}
