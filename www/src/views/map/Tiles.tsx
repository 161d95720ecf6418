import { signal } from "@preact/signals";
import { useState } from "preact/hooks";
import { isHttpUrl } from "../../lib/urls.ts";
import { Callout } from "../../ui/Callout.tsx";
import { canShowImagesFrom } from "../images/address.ts";

const OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";

/** The tiles that the person has agreed to, until the page is closed. No query or link can set them. */
export const agreedTiles = signal<string | undefined>(undefined);

let lastTemplate = OPENSTREETMAP;

export const creditFor = (template: string) =>
  template === OPENSTREETMAP
    ? "Tiles © OpenStreetMap contributors, openstreetmap.org/copyright."
    : `Tiles from ${new URL(template).host}.`;

function problemWith(template: string): string | undefined {
  if (!isHttpUrl(template) || !/\{z\}/.test(template) || !/\{x\}/.test(template) || !/\{-?y\}/.test(template)) {
    return "Enter a full address with {z}, {x} and {y} in it.";
  }
  return canShowImagesFrom(new URL(template)) ? undefined : "The address must start with https://.";
}

export function TilesQuestion({ onClose }: { onClose(): void }) {
  const [template, setTemplate] = useState(lastTemplate);
  const [problem, setProblem] = useState<string>();

  function agree(event: Event) {
    event.preventDefault();
    const found = problemWith(template);
    setProblem(found);
    if (found) return;
    agreedTiles.value = lastTemplate = template;
    onClose();
  }

  return (
    <Callout tone="hint">
      <form class="tiles-question" onSubmit={agree}>
        <p>
          A detailed map comes from a tile server, which would learn your IP address and the places that you look at.
        </p>
        <input
          type="text"
          aria-label="Address of the tiles"
          aria-invalid={Boolean(problem)}
          spellcheck={false}
          value={template}
          onInput={(event) => setTemplate(event.currentTarget.value.trim())}
        />
        <button type="submit" class="button">
          Load tiles
        </button>
        {problem && (
          <p class="field-problem" role="alert">
            {problem}
          </p>
        )}
      </form>
    </Callout>
  );
}
