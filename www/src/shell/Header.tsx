import { BookOpen, Contrast, History, Share2 } from "lucide-preact";
import { editor } from "../editor/editor-view.ts";
import { sentence } from "../lib/format.ts";
import { preferences, updatePreferences } from "../state/preferences.ts";
import { showDialog } from "../state/view.ts";
import { Menu } from "../ui/Menu.tsx";
import { TabStrip } from "./TabStrip.tsx";

const DIALOGS = [
  { name: "examples", Icon: BookOpen },
  { name: "history", Icon: History },
  { name: "share", Icon: Share2 },
] as const;

export function Header() {
  return (
    <header class="page-head">
      <button type="button" class="button skip-link" onClick={() => editor.focus()}>
        Skip to the query
      </button>
      <h1>
        <img src="icon.svg" alt="" width={24} height={24} /> Tributary
      </h1>
      <TabStrip />
      <div class="page-actions">
        {DIALOGS.map(({ name, Icon }) => (
          <button
            type="button"
            key={name}
            class="button plain"
            aria-haspopup="dialog"
            onClick={() => showDialog({ name })}
          >
            <Icon /> <span class="wide-only">{sentence(name)}</span>
          </button>
        ))}
        <Menu
          label="Theme"
          icon={<Contrast />}
          items={(["system", "light", "dark"] as const).map((theme) => ({
            label: sentence(theme),
            checked: preferences.value.theme === theme,
            action: () => updatePreferences({ theme }),
          }))}
        />
      </div>
    </header>
  );
}
