import { signal } from "@preact/signals";

export const VIEWS = ["Results", "Plan", "Requests", "Compare"] as const;

export const activeView = signal<(typeof VIEWS)[number]>("Results");

export type OpenDialog = { name: "examples" | "history" | "share" } | { name: "sources"; endpoint?: string };

export const openDialog = signal<OpenDialog | undefined>(undefined);

export function showDialog(dialog: OpenDialog): void {
  openDialog.value = dialog;
}

export function closeDialog(): void {
  openDialog.value = undefined;
}
