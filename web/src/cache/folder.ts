// A cache's files in a folder, as the Rust crate lays them out too. The folder may hold the user's own files, so only
// plain files with the cache's names are touched, and no link inside it is followed.
import type { Storage, StoredFile } from "./storage.js";

type FileSystem = typeof import("node:fs/promises");

const FOLDER = /^[0-9a-f]{32}$/;
const NAME = /^[0-9a-f]{16}(-\d+)?$/;
const TEMPORARY = /^\.[0-9a-f]{16}(-\d+)?\.[0-9a-z-]+\.tmp$/;
/** A write takes milliseconds, so an older temporary file was left by a process that was killed. */
const STALE_MS = 3_600_000;
const MAX_OPEN_FILES = 16;
/** Far more than the core writes, so a larger file is not read into memory. */
const MAX_FILE_BYTES = 2 ** 28;
const MAX_WRITE_ATTEMPTS = 8;

let openFiles = 0;
const waiting: (() => void)[] = [];

/** The limit holds for all the caches of a thread together. */
async function inTurn<T>(action: () => Promise<T>): Promise<T> {
  if (openFiles < MAX_OPEN_FILES) openFiles++;
  else await new Promise<void>((resume) => waiting.push(resume));
  try {
    return await action();
  } finally {
    const next = waiting.shift();
    if (next) next();
    else openFiles--;
  }
}

const ignore = () => {};

const codeOf = (error: unknown) => (error as NodeJS.ErrnoException).code;

/** Another process may remove anything at any time. */
function unlessMissing(error: unknown): undefined {
  if (codeOf(error) !== "ENOENT") throw error;
}

export async function openFolder(path: string, cwd: string): Promise<Storage> {
  // Named through a variable, so that a bundler for browsers does not look for them.
  const builtIn = (name: string) => import(/* webpackIgnore: true */ /* @vite-ignore */ `node:${name}`);
  const [fs, { resolve }] = await Promise.all([builtIn("fs/promises"), builtIn("path")]);
  return new Folder(fs, resolve(cwd, path));
}

class Folder implements Storage {
  readonly #fs: FileSystem;
  readonly #root: string;

  constructor(fs: FileSystem, root: string) {
    this.#fs = fs;
    this.#root = root;
  }

  async list(folder?: string): Promise<StoredFile[]> {
    const names = folder === undefined ? await this.#fs.readdir(this.#root).catch(unlessMissing) : [folder];
    const folders = (names ?? []).filter((name) => FOLDER.test(name));
    return (await Promise.all(folders.map((name) => inTurn(() => this.#listAndTidy(name))))).flat();
  }

  read(path: string): Promise<Uint8Array | undefined> {
    return this.#withFile(path, async (file, bytes) => {
      if (bytes > MAX_FILE_BYTES) throw new Error(`${file} is too large to be a file of the cache`);
      return this.#fs.readFile(file);
    });
  }

  write(path: string, bytes: Uint8Array): Promise<void> {
    return inTurn(async () => {
      for (let attempt = 1; ; attempt++) {
        try {
          return await this.#write(path, bytes);
        } catch (error) {
          // Another process found the new folder empty, and tidied it away.
          if (codeOf(error) !== "ENOENT" || attempt === MAX_WRITE_ATTEMPTS) throw error;
        }
      }
    });
  }

  touch(path: string): Promise<void> {
    return this.#withFile(path, (file) => this.#fs.lutimes(file, new Date(), new Date()));
  }

  remove(path: string): Promise<void> {
    return this.#withFile(path, async (file) => {
      await this.#fs.unlink(file);
      await this.#fs.rmdir(this.#locate(path).folder).catch(ignore);
    });
  }

  #locate(path: string): { folder: string; name: string } {
    const [folder = "", name = "", ...more] = path.split("/");
    if (!FOLDER.test(folder) || !NAME.test(name) || more.length > 0)
      throw new Error(`"${path}" is not the name of a file of the cache`);
    return { folder: `${this.#root}/${folder}`, name };
  }

  /** Of the link itself, if it is one. */
  #stat(path: string) {
    return this.#fs.lstat(path).catch(unlessMissing);
  }

  /** Does nothing unless a plain file is there. */
  #withFile<T>(path: string, action: (file: string, bytes: number) => Promise<T>): Promise<T | undefined> {
    return inTurn(async () => {
      const { folder, name } = this.#locate(path);
      if (!(await this.#stat(folder))?.isDirectory()) return undefined;
      const stats = await this.#stat(`${folder}/${name}`);
      return stats?.isFile() ? action(`${folder}/${name}`, stats.size).catch(unlessMissing) : undefined;
    });
  }

  async #write(path: string, bytes: Uint8Array): Promise<void> {
    const { folder, name } = this.#locate(path);
    await this.#fs.mkdir(folder, { recursive: true, mode: 0o700 });
    if (!(await this.#fs.lstat(folder)).isDirectory()) throw new Error(`${folder} is a link, which is not followed`);
    const temporary = `${folder}/.${name}.${crypto.randomUUID()}.tmp`;
    try {
      await this.#fs.writeFile(temporary, bytes, { flag: "wx", mode: 0o600 });
      await this.#fs.rename(temporary, `${folder}/${name}`);
    } catch (error) {
      await this.#fs.unlink(temporary).catch(ignore);
      throw error;
    }
  }

  async #listAndTidy(name: string): Promise<StoredFile[]> {
    const folder = `${this.#root}/${name}`;
    if (!(await this.#stat(folder))?.isDirectory()) return [];
    const entries = (await this.#fs.readdir(folder).catch(unlessMissing)) ?? [];
    const files: StoredFile[] = [];
    const examine = async (entry: string) => {
      const stats = await this.#stat(`${folder}/${entry}`);
      if (!stats?.isFile()) return;
      if (NAME.test(entry)) files.push({ path: `${name}/${entry}`, bytes: stats.size, usedAt: stats.mtimeMs });
      else if (Date.now() - stats.mtimeMs > STALE_MS) await this.#fs.unlink(`${folder}/${entry}`).catch(ignore);
    };
    await Promise.all(entries.filter((entry) => NAME.test(entry) || TEMPORARY.test(entry)).map(examine));
    // This fails unless the folder is empty.
    if (files.length === 0) await this.#fs.rmdir(folder).catch(ignore);
    return files;
  }
}
