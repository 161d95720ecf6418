import { CircleAlert, Info, TriangleAlert } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Severity } from "tributary-sparql";

const ICONS = { error: CircleAlert, warning: TriangleAlert, hint: Info };

export function ToneIcon({ tone }: { tone: Severity }) {
  const Icon = ICONS[tone];
  return <Icon class={`tone-icon ${tone}`} role="img" aria-label={tone} />;
}

type Props = { tone: Severity; children: ComponentChildren; actions?: ComponentChildren };

export function Callout({ tone, children, actions }: Props) {
  return (
    <div class={`callout ${tone}`} role={tone === "error" ? "alert" : undefined}>
      <ToneIcon tone={tone} />
      <div class="callout-text">{children}</div>
      {actions && <div class="actions">{actions}</div>}
    </div>
  );
}
