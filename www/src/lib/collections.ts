export const unique = <T>(items: Iterable<T>) => [...new Set(items)];

export const sum = (numbers: number[]) => numbers.reduce((total, value) => total + value, 0);

export const clamp = (value: number, least: number, most: number) => Math.max(least, Math.min(most, value));

/** A copy of `map` with one entry changed; `undefined` removes it. */
export function withEntry<K, V>(map: ReadonlyMap<K, V>, key: K, value: V | undefined): ReadonlyMap<K, V> {
  const copy = new Map(map);
  if (value === undefined) copy.delete(key);
  else copy.set(key, value);
  return copy;
}

/** The object without its `undefined` members, so that spreading it overrides nothing by accident. */
export const definedMembers = <T extends object>(object: T) =>
  Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as Partial<T>;

// Not randomUUID: a site served over plain http lacks it.
export const randomId = () => crypto.getRandomValues(new Uint32Array(2)).join("-");
