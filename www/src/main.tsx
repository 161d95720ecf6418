import { effect } from "@preact/signals";
import { render } from "preact";
import { warmUp } from "./engine/engine-worker.ts";
import { App } from "./shell/App.tsx";
import { analyseAsTyped } from "./state/analysis.ts";
import { preferences } from "./state/preferences.ts";
import { openSharedLink } from "./state/sharing.ts";
import { activeTab } from "./state/tabs.ts";
import "@fontsource-variable/inter/wght.css";
import "@fontsource-variable/jetbrains-mono/wght.css";
import "./styles/index.css";

effect(() => {
  document.documentElement.dataset.theme = preferences.value.theme;
  document.title = `${activeTab.value.title} · Tributary`;
});

addEventListener("hashchange", openSharedLink);
await openSharedLink();
render(<App />, document.getElementById("app") as HTMLElement);
analyseAsTyped();
warmUp();
