/** The error that every Chainring package throws. Its message ends with the source and the remedy. */
export class ChainringError extends Error {
  /** A stable identifier in upper snake case. */
  readonly code: string;
  /** What to do about it. */
  readonly remedy: string | undefined;
  /** The `file:line` of the declaration at fault. */
  readonly source: string | undefined;

  constructor(
    code: string,
    message: string,
    options: { remedy?: string | undefined; source?: string | undefined; cause?: unknown } = {},
  ) {
    const { remedy, source } = options;
    super(
      message + (source ? `\n  Declared at ${source}` : '') + (remedy ? `\n  Remedy: ${remedy}` : ''),
      options.cause === undefined ? undefined : { cause: options.cause },
    );
    this.name = 'ChainringError';
    this.code = code;
    this.remedy = remedy;
    this.source = source;
  }
}
