import { signal } from "@preact/signals";

export const VIEWS = ["Results", "Plan", "Requests", "Compare", "Explore"] as const;

type View = (typeof VIEWS)[number];

export const showsRun = (view: View) => view !== "Compare" && view !== "Explore";

export const activeView = signal<View>("Results");

export type OpenDialog =
  { name: "examples" | "history" | "share" | "link" | "code" | "cache" } | { name: "sources"; endpoint?: string };

export const openDialog = signal<OpenDialog | undefined>(undefined);

export function showDialog(dialog: OpenDialog): void {
  openDialog.value = dialog;
}

export function closeDialog(): void {
  openDialog.value = undefined;
}
