import type { LucideIcon } from "lucide-preact";
import type { ComponentChildren } from "preact";

/** What a view shows when it has nothing else. */
export function Empty({
  icon: Icon,
  title,
  children,
}: {
  icon: LucideIcon;
  title: string;
  children?: ComponentChildren;
}) {
  return (
    <div class="empty">
      <Icon />
      <h2>{title}</h2>
      {children}
    </div>
  );
}
