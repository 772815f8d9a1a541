/** Reads all of a command's output, and notes what one family of tools said in it. */
export type Reader = (lines: readonly string[], findings: Findings, command: string) => void;

/** What a reader has found so far. */
export class Findings {
  readonly failures: string[] = [];
  #ranTests = false;
  #isPartial = false;
  #failedToLoad = false;
  #isRunOpen = false;
  #namedBeforeRun = 0;

  get ranTests(): boolean {
    return this.#ranTests;
  }

  /** A run that never came to its closing count has crashed, or was ended. */
  get isPartial(): boolean {
    return this.#isPartial || this.#isRunOpen;
  }

  get failedToLoad(): boolean {
    return this.#failedToLoad;
  }

  addFailure(name: string): void {
    this.failures.push(name);
  }

  addLoadFailure(file: string): void {
    this.addFailure(`${file}: could not be loaded`);
    this.markFailedToLoad();
  }

  addDiagnostic(file: string, code: string | undefined, message: string): void {
    // Messages point to other places too, as in "already defined on line 3", and those move.
    const text = message.replace(/\b(line|column) \d+/g, '$1 N').replace(/(\.[a-z]{1,4})(?::\d+){1,2}/g, '$1');
    this.addFailure(code ? `${file}: [${code}] ${text}` : `${file}: ${text}`);
  }

  /** For runners that print a heading for each error, where only the count tells one test's two errors from two tests. */
  addHeadings(headings: readonly string[], failedTests: number): void {
    const distinct = [...new Set(headings)];
    const names = distinct.length === failedTests ? distinct : headings;
    for (const name of names) this.addFailure(name);
    if (names.length !== failedTests) this.markPartial();
  }

  /** Notes that a closing count is due. */
  openRun(): void {
    this.#isRunOpen = true;
  }

  /** For the line that a tool starts with, which it prints once. */
  openNewRun(): void {
    if (this.#isRunOpen) this.markPartial();
    this.openRun();
  }

  /** Holds the tool's own count of failures against those named since its last count. */
  closeRun(counted = 0): void {
    if (counted > this.failures.length - this.#namedBeforeRun) this.markPartial();
    this.#namedBeforeRun = this.failures.length;
    this.#isRunOpen = false;
  }

  countResults(results: number): void {
    if (results > 0) this.#ranTests = true;
  }

  markPartial(): void {
    this.#isPartial = true;
  }

  markFailedToLoad(): void {
    this.#failedToLoad = true;
  }
}
