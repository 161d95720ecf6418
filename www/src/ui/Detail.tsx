import { X } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { IconButton } from "./IconButton.tsx";

type Props = {
  label: string;
  title: ComponentChildren;
  actions?: ComponentChildren;
  onClose(): void;
  children: ComponentChildren;
};

/** The panel under a view that shows the picked cell, node or request in full. */
export function Detail({ label, title, actions, onClose, children }: Props) {
  return (
    <section class="detail" aria-label={label} onKeyDown={({ key }) => key === "Escape" && onClose()}>
      <div class="detail-head">
        <h2>{title}</h2>
        <div class="actions">{actions}</div>
        <IconButton icon={X} label="Close details" onClick={onClose} />
      </div>
      <Scrollable class="detail-body">{children}</Scrollable>
    </section>
  );
}

/** Scrolls, by keyboard too. */
export function Scrollable({ class: name, children }: { class: string; children: ComponentChildren }) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: Safari scrolls by keyboard only what can take the focus
    <div class={`scrollable ${name}`} tabIndex={0}>
      {children}
    </div>
  );
}

/** Named values in a row. Those without a value are left out. */
export function Facts({ facts }: { facts: Record<string, string | undefined | null | false> }) {
  return (
    <dl class="facts">
      {Object.entries(facts).map(
        ([name, value]) =>
          value && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
