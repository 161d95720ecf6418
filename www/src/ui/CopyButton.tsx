import { Check, Copy } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { copyText } from "../lib/clipboard.ts";

const MESSAGES = { copied: "Copied", failed: "Select it and copy by hand" };

export function CopyButton({ text, label = "Copy", primary }: { text: string; label?: string; primary?: boolean }) {
  const [outcome, setOutcome] = useState<keyof typeof MESSAGES>();
  useEffect(() => {
    const timer = setTimeout(() => setOutcome(undefined), 2500);
    return () => clearTimeout(timer);
  }, [outcome]);

  const copy = async () => setOutcome((await copyText(text)) ? "copied" : "failed");

  return (
    <button type="button" class={`button ${primary ? "primary" : "small"}`} onClick={copy}>
      {outcome === "copied" ? <Check /> : <Copy />}
      <span aria-live="polite">{outcome ? MESSAGES[outcome] : label}</span>
    </button>
  );
}
