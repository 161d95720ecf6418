import type { LucideIcon } from "lucide-preact";

type Props = { icon: LucideIcon; label: string; onClick(): void };

export function IconButton({ icon: Icon, label, onClick }: Props) {
  return (
    <button type="button" class="button plain icon" aria-label={label} title={label} onClick={onClick}>
      <Icon />
    </button>
  );
}
