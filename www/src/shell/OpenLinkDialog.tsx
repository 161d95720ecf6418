import { useState } from "preact/hooks";
import { messageOf } from "../lib/format.ts";
import { openLink } from "../state/sharing.ts";
import { closeDialog } from "../state/view.ts";
import { Callout } from "../ui/Callout.tsx";
import { Dialog } from "../ui/Dialog.tsx";

export function OpenLinkDialog() {
  const [text, setText] = useState("");
  const [failure, setFailure] = useState<string>();

  async function open(event: Event) {
    event.preventDefault();
    try {
      const address = text.trim();
      if (
        /^https?:/i.test(address) &&
        URL.canParse(address) &&
        (await openLink(new URL(address), { isPasted: true }))
      ) {
        return closeDialog();
      }
      setFailure("There is no query in this link. If it is a short link, follow it first and copy where it leads.");
    } catch (error) {
      setFailure(messageOf(error));
    }
  }

  return (
    <Dialog title="Open a link">
      <p class="quiet">
        A link from Tributary, YASGUI or Wikidata, or an endpoint’s address with ?query= in it. It opens without
        running.
      </p>
      <form class="inline-form" onSubmit={open}>
        <input type="text" data-first-focus aria-label="Link" onInput={(event) => setText(event.currentTarget.value)} />
        <button type="submit" class="button primary">
          Open
        </button>
      </form>
      {failure && <Callout tone="error">{failure}</Callout>}
    </Dialog>
  );
}
