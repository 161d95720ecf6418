export interface StoredFile {
  path: string;
  bytes: number;
  /** When it was written or last touched, in ms since 1970. */
  usedAt: number;
}

/**
 * A place for the files of a cache. Their format, ages and eviction are the core's. A path is "FOLDER/NAME", and a file
 * is never rewritten.
 */
export interface Storage {
  /** The files of one folder, or of all. */
  list(folder?: string): Promise<StoredFile[]>;
  read(path: string): Promise<Uint8Array | undefined>;
  /** All or nothing. */
  write(path: string, bytes: Uint8Array): Promise<void>;
  touch(path: string): Promise<void>;
  /** A file that is not there is no error. */
  remove(path: string): Promise<void>;
}

export interface OpenStorage extends Storage {
  close?(): void;
}

export const isIn = (folder: string | undefined, path: string) => folder === undefined || path.startsWith(`${folder}/`);
