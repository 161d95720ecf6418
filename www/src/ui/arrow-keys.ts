/** The item of a row that an arrow, Home or End leads to. A row is one stop for Tab, and these move within it. */
export function itemAfterKey<T>(key: string, items: readonly T[], position: number): T | undefined {
  const targets: Record<string, number> = { ArrowRight: position + 1, ArrowLeft: position - 1, Home: 0, End: -1 };
  const target = targets[key];
  return target === undefined ? undefined : items.at(target % items.length);
}
