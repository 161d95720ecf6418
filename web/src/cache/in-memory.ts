import { isIn, type OpenStorage } from "./storage.js";

/** Outside the engine's memory, which never shrinks and is lost with a trap. */
export function openInMemory(): OpenStorage {
  const files = new Map<string, { content: Uint8Array; usedAt: number }>();
  const put = (path: string, content?: Uint8Array) => content && files.set(path, { content, usedAt: Date.now() });
  return {
    list: async (folder) =>
      [...files].flatMap(([path, { content, usedAt }]) =>
        isIn(folder, path) ? [{ path, bytes: content.length, usedAt }] : [],
      ),
    read: async (path) => files.get(path)?.content,
    write: async (path, bytes) => void put(path, bytes),
    touch: async (path) => void put(path, files.get(path)?.content),
    remove: async (path) => void files.delete(path),
    close: () => files.clear(),
  };
}
