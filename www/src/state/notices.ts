import { signal } from "@preact/signals";

/** Errors that belong to no view. Each stays until it is dismissed. */
export const notices = signal<readonly string[]>([]);

export function dismiss(message: string): void {
  notices.value = notices.peek().filter((other) => other !== message);
}

export function notify(message: string): void {
  if (!notices.peek().includes(message)) notices.value = [...notices.peek(), message];
}
