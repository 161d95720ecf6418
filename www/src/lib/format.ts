const numbers = new Intl.NumberFormat("en-GB");

export const formatNumber = (value: number) => numbers.format(value);

export const plural = (count: number, one: string, many = `${one}s`) =>
  `${formatNumber(count)} ${count === 1 ? one : many}`;

export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(ms < 9995 ? 2 : 1)} s`;
  const seconds = Math.round(ms / 1000);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

const AGE_UNITS = Object.entries({ day: 86_400, hour: 3600, minute: 60 });

/** In its largest unit. */
export function formatAge(seconds: number): string {
  const [unit, length] = AGE_UNITS.find(([, length]) => seconds >= length) ?? ["second", 1];
  return plural(Math.max(1, Math.floor(seconds / length)), unit);
}

const moments = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short" });

export const formatMoment = (time: number) => moments.format(time);

export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  if (bytes < 999_500) return `${(bytes / 1e3).toFixed(bytes < 1e4 ? 1 : 0)} kB`;
  if (bytes < 1e9) return `${(bytes / 1e6).toFixed(1)} MB`;
  return `${(bytes / 1e9).toFixed(2)} GB`;
}

export const clip = (text: string, length: number) => (text.length > length ? `${text.slice(0, length)}…` : text);

/** Gives a plain first word its capital, and leaves an address or a name as it is. */
export const sentence = (text: string) => text.replace(/^[a-z](?=[a-z]*(,? |$))/, (letter) => letter.toUpperCase());

export const messageOf = (error: unknown) => (error instanceof Error ? error.message : String(error));
