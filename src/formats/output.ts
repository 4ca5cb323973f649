/** Where a result goes. A file appears whole on `commit`, or not at all. */
export interface Output {
  /** As the user gave it; undefined for standard output. */
  readonly path: string | undefined;
  /** Before any gzip. */
  readonly bytesWritten: number;
  /** A string is written as Latin-1, a byte for each character. Await each call: that is the back-pressure. */
  write(data: Uint8Array | string): Promise<void>;
  commit(): Promise<void>;
  abort(): void;
}
