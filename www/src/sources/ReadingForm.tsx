import type { ReadingOptions } from "../engine/messages.ts";
import { readingOptions } from "../state/files.ts";
import { Checkbox, Select, TextField } from "../ui/fields.tsx";

const DELIMITERS: [string, string][] = [
  ["", "Found out"],
  [",", "Comma"],
  [";", "Semicolon"],
  ["\t", "Tab"],
  ["|", "Bar"],
];

function problemWithEncoding(name: string): string | undefined {
  try {
    return void new TextDecoder(name);
  } catch {
    return "Enter an encoding such as windows-1252 or shift_jis.";
  }
}

function update(change: ReadingOptions): void {
  readingOptions.value = { ...readingOptions.peek(), ...change };
}

export function ReadingForm() {
  const { lenient = false, encoding = "", delimiter = "", skipRows } = readingOptions.value;
  return (
    <details class="reading">
      <summary>How files are read</summary>
      <p class="quiet">These hold for the files that you add next.</p>
      <Checkbox
        label="Lenient: keep malformed IRIs and language tags, with a warning"
        value={lenient}
        onChange={(lenient) => update({ lenient })}
      />
      <div class="field-grid">
        <TextField
          label="Encoding"
          placeholder="Found out"
          value={encoding}
          problemWith={problemWithEncoding}
          onChange={(text) => update({ encoding: text || undefined })}
        />
        <Select
          label="Delimiter"
          value={delimiter}
          options={DELIMITERS}
          onChange={(choice) => update({ delimiter: choice || undefined })}
        />
        <TextField
          label="Rows to skip"
          placeholder="Found out"
          inputMode="decimal"
          value={String(skipRows ?? "")}
          problemWith={(text) => (/^\d{1,9}$/.test(text) ? undefined : "Enter a whole number from 0.")}
          onChange={(text) => update({ skipRows: text ? Number(text) : undefined })}
        />
      </div>
    </details>
  );
}
