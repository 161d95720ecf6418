import type { LucideIcon } from "lucide-preact";

type Props = { icon: LucideIcon; label: string; tabIndex?: number; onClick(): void };

export function IconButton({ icon: Icon, label, ...rest }: Props) {
  return (
    <button type="button" class="button plain icon" aria-label={label} title={label} {...rest}>
      <Icon />
    </button>
  );
}
