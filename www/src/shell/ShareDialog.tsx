import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../lib/format.ts";
import { linkToActiveTab } from "../state/sharing.ts";
import { activeTab } from "../state/tabs.ts";
import { showDialog } from "../state/view.ts";
import { Callout } from "../ui/Callout.tsx";
import { CopyButton } from "../ui/CopyButton.tsx";
import { Dialog } from "../ui/Dialog.tsx";

export function ShareDialog() {
  const [link, setLink] = useState<Awaited<ReturnType<typeof linkToActiveTab>>>();
  const [failure, setFailure] = useState<string>();
  useEffect(() => {
    linkToActiveTab().then(setLink, (error) => setFailure(messageOf(error)));
  }, []);
  const { files } = activeTab.value;

  return (
    <Dialog title="Share this query">
      <p class="quiet">
        The link holds the query, its sources and its settings, but none of your headers or proxy addresses. It opens
        without running.
      </p>
      {failure && <Callout tone="error">{failure}</Callout>}
      {link && (
        <div class="inline-form">
          <input
            type="text"
            readOnly
            aria-label="Share link"
            value={link.url}
            onFocus={(event) => event.currentTarget.select()}
          />
          <CopyButton text={link.url} label="Copy link" primary />
        </div>
      )}
      {link?.removedPassword && <Callout tone="warning">A user name or password in an address was left out.</Callout>}
      {files.length > 0 && <Callout tone="warning">Your files are not in the link: {files.join(", ")}.</Callout>}
      <p>
        <button type="button" class="link" onClick={() => showDialog({ name: "code" })}>
          Copy as code instead
        </button>
      </p>
    </Dialog>
  );
}
