import { useLayoutEffect } from "preact/hooks";
import { CacheDialog } from "../cache/CacheDialog.tsx";
import { CodeDialog } from "../code/CodeDialog.tsx";
import { QueryPane } from "../editor/QueryPane.tsx";
import { ExamplesDialog } from "../examples/ExamplesDialog.tsx";
import { SourcesDialog } from "../sources/SourcesDialog.tsx";
import { preferences } from "../state/preferences.ts";
import { openDialog } from "../state/view.ts";
import { DropZone } from "./DropZone.tsx";
import { Header } from "./Header.tsx";
import { HistoryDialog } from "./HistoryDialog.tsx";
import { Notices } from "./Notices.tsx";
import { OpenLinkDialog } from "./OpenLinkDialog.tsx";
import { OutputPane } from "./OutputPane.tsx";
import { ShareDialog } from "./ShareDialog.tsx";
import { Splitter } from "./Splitter.tsx";
import { followShortcut } from "./shortcuts.ts";

function Dialogs() {
  const dialog = openDialog.value;
  switch (dialog?.name) {
    case "examples":
      return <ExamplesDialog />;
    case "history":
      return <HistoryDialog />;
    case "share":
      return <ShareDialog />;
    case "link":
      return <OpenLinkDialog />;
    case "code":
      return <CodeDialog />;
    case "cache":
      return <CacheDialog />;
    case "sources":
      return <SourcesDialog endpoint={dialog.endpoint} />;
    default:
      return null;
  }
}

export function App() {
  useLayoutEffect(() => {
    addEventListener("keydown", followShortcut, true);
    return () => removeEventListener("keydown", followShortcut, true);
  }, []);
  return (
    <>
      <Header />
      <main>
        {/* While the drawer is open it shows the notices, since it covers these. */}
        {openDialog.value?.name !== "sources" && <Notices />}
        <div class="panes" style={{ "--editor-width": `${preferences.value.editorPercent}%` }}>
          <QueryPane />
          <Splitter />
          <OutputPane />
        </div>
      </main>
      <Dialogs />
      <DropZone />
    </>
  );
}
