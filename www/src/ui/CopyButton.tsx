import { Check, Copy } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";

const MESSAGES = { copied: "Copied", failed: "Select it and copy by hand" };

export function CopyButton({ text, label = "Copy", primary }: { text: string; label?: string; primary?: boolean }) {
  const [outcome, setOutcome] = useState<keyof typeof MESSAGES>();
  useEffect(() => {
    const timer = setTimeout(() => setOutcome(undefined), 2500);
    return () => clearTimeout(timer);
  }, [outcome]);

  async function copy() {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome("copied");
    } catch {
      setOutcome("failed");
    }
  }

  return (
    <button type="button" class={`button ${primary ? "primary" : "small"}`} onClick={copy}>
      {outcome === "copied" ? <Check /> : <Copy />}
      <span aria-live="polite">{outcome ? MESSAGES[outcome] : label}</span>
    </button>
  );
}
