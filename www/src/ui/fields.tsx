import { useId, useState } from "preact/hooks";

type Field<T> = { label: string; value: T; onChange(value: T): void };

export function Select<T extends string>({ label, value, options, onChange }: Field<T> & { options: [T, string][] }) {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select id={id} value={value} onChange={(event) => onChange(event.currentTarget.value as T)}>
        {options.map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

export function Checkbox({ label, value, onChange }: Field<boolean>) {
  return (
    <label class="checkbox">
      <input type="checkbox" checked={value} onChange={(event) => onChange(event.currentTarget.checked)} />
      {label}
    </label>
  );
}

type TextProps = Field<string> & {
  placeholder?: string;
  /** Text with a problem is shown with it, and is not passed on. */
  problemWith(text: string): string | undefined;
  inputMode?: "decimal" | "url";
  /** Hidden from view except while it is being edited. */
  secret?: boolean;
};

/** Passes its text on when the person leaves it or presses Enter, so that a half-typed value is never saved. */
export function TextField({ label, value, onChange, problemWith, secret, ...input }: TextProps) {
  const id = useId();
  const [draft, setDraft] = useState<string>();
  const [problem, setProblem] = useState<string>();

  function commit(text: string) {
    const found = text ? problemWith(text) : undefined;
    setProblem(found);
    if (found) return;
    setDraft(undefined);
    if (text !== value) onChange(text);
  }

  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        {...input}
        id={id}
        type="text"
        class={secret ? "secret" : undefined}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        value={draft ?? value}
        aria-invalid={Boolean(problem)}
        aria-describedby={problem && `${id}-problem`}
        onInput={(event) => setDraft(event.currentTarget.value)}
        onChange={(event) => commit(event.currentTarget.value.trim())}
      />
      {problem && (
        <p class="field-problem" id={`${id}-problem`} role="alert">
          {problem}
        </p>
      )}
    </div>
  );
}

const MAX_NUMBER = 2 ** 31 - 1;

/** A positive whole number, shown in a larger `unit`; empty means the default. */
export function NumberField({
  value,
  onChange,
  unit = 1,
  ...rest
}: Field<number | undefined> & { placeholder: string; unit?: number }) {
  const read = (text: string) => Number(text.replace(/,(?=\d{3}\b)/g, "")) * unit;
  const isValid = (number: number) => number >= 1 && number <= MAX_NUMBER && (unit > 1 || Number.isInteger(number));
  const expected = unit > 1 ? "a number above 0" : "a whole number from 1";
  return (
    <TextField
      {...rest}
      inputMode="decimal"
      value={value === undefined ? "" : String(value / unit)}
      problemWith={(text) =>
        isValid(read(text))
          ? undefined
          : `Enter ${expected}, up to ${Math.floor(MAX_NUMBER / unit).toLocaleString("en-GB")}.`
      }
      onChange={(text) => onChange(text ? Math.round(read(text)) : undefined)}
    />
  );
}
