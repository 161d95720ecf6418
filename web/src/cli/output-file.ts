// The file of --output or --report. It gets its name in one step, and only once all its text is in it.
import { randomUUID } from "node:crypto";
import { createWriteStream, type Stats } from "node:fs";
import { access, chmod, constants, type FileHandle, open, realpath, rename, rm, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, extname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { invalidOption } from "../errors.js";
import { reasonOf } from "./files.js";

export class OutputError extends Error {
  readonly code = "output";

  constructor(path: string, cause: unknown) {
    const isNoFolder = (cause as NodeJS.ErrnoException).code === "ENOENT";
    super(`Cannot write ${path}: ${isNoFolder ? "there is no such folder" : reasonOf(cause)}.`, { cause });
  }
}

const statusOf = (path: string) => stat(path).catch(() => undefined);
const draftIn = (folder: string) => join(folder, `.tributary-${randomUUID()}.part`);

export const incompleteName = (path: string) =>
  join(dirname(path), `${basename(path, extname(path))}.incomplete${extname(path)}`);

/** Whether to write at `path` would replace one of these files, by any of its names. It need not exist yet. */
export async function wouldReplace(path: string, others: string[]): Promise<boolean> {
  const identityOf = async (file: string) => {
    const status = await statusOf(file);
    if (status) return status.isFile() ? `${status.dev} ${status.ino}` : undefined;
    return join(await realpath(dirname(file)).catch(() => dirname(file)), basename(file));
  };
  const identity = await identityOf(path);
  return identity !== undefined && (await Promise.all(others.map(identityOf))).includes(identity);
}

/** The files that a run reads. A JSON-LD context is not known until it is read, so ask again before saving. */
export class Inputs {
  readonly #paths: string[] = [];

  add(...paths: (string | undefined)[]): void {
    for (const path of paths) if (path) this.#paths.push(path === "-" ? "/dev/stdin" : path);
  }

  async protect(flag: string, path: string | undefined): Promise<void> {
    if (!path || !(await wouldReplace(path, this.#paths))) return;
    throw invalidOption(`--${flag} would replace ${path}, which the query reads.`);
  }
}

export class OutputFile {
  readonly #path: string;
  readonly #old: Stats | undefined;
  readonly #spool: FileHandle;

  private constructor(path: string, old: Stats | undefined, spool: FileHandle) {
    this.#path = path;
    this.#old = old;
    this.#spool = spool;
  }

  /** Fails before the query runs, if the file cannot be written. */
  static async open(path: string): Promise<OutputFile> {
    const old = await statusOf(path);
    try {
      if (old?.isDirectory()) throw new Error("it is a folder");
      if (old) await access(path, constants.W_OK);
      // The rows wait in a file without a name, of which nothing is left however the process ends.
      const draft = draftIn(old && !old.isFile() ? tmpdir() : dirname(old ? await realpath(path) : path));
      const spool = await open(draft, "wx+", 0o600);
      await rm(draft);
      return new OutputFile(path, old, spool);
    } catch (cause) {
      throw new OutputError(path, cause);
    }
  }

  write(text: string): Promise<void> {
    return this.#spool.appendFile(text).catch((cause) => Promise.reject(new OutputError(this.#path, cause)));
  }

  /** Gives the path that it has saved. An answer that may lack rows gets a name that says so. */
  async save(isWhole: boolean): Promise<string> {
    // A pipe or a device has no name to warn by, and cannot be replaced.
    const isStream = this.#old !== undefined && !this.#old.isFile();
    const path = isWhole || isStream ? this.#path : incompleteName(this.#path);
    try {
      await (isStream ? this.#copyTo(path) : this.#replace(await realpath(path).catch(() => path)));
      return path;
    } catch (cause) {
      throw new OutputError(path, cause);
    }
  }

  close(): Promise<void> {
    return this.#spool.close();
  }

  async #replace(path: string): Promise<void> {
    const draft = draftIn(dirname(path));
    try {
      await this.#copyTo(draft, { mode: this.#old?.mode, flush: true });
      if (this.#old) await chmod(draft, this.#old.mode);
      await rename(draft, path);
    } finally {
      await rm(draft, { force: true });
    }
  }

  #copyTo(path: string, options = {}): Promise<void> {
    return pipeline(this.#spool.createReadStream({ start: 0 }), createWriteStream(path, options));
  }
}
