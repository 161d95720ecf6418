import { X } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { closeDialog } from "../state/view.ts";
import { IconButton } from "./IconButton.tsx";

type Props = { title: string; kind?: "wide" | "drawer" | "narrow"; children: ComponentChildren };

/** A modal dialog. The browser keeps the focus inside it, and closes it on Escape or a click outside. */
export function Dialog({ title, kind = "narrow", children }: Props) {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    element?.querySelector<HTMLElement>("[data-first-focus]")?.focus();
    // Closing before removal gives the focus back to what opened it.
    return () => element?.close();
  }, []);
  return (
    <dialog ref={dialog} class={kind} closedby="any" aria-labelledby={titleId} onCancel={closeDialog}>
      <div class="dialog-head">
        <h2 id={titleId}>{title}</h2>
        <IconButton icon={X} label="Close" onClick={closeDialog} />
      </div>
      <div class="dialog-body">{children}</div>
    </dialog>
  );
}
