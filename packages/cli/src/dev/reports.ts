import type { Problem, Table } from '@chainring/dispatcher';
import type { Failure } from '../command/outcome.js';
import type { Entries } from '../load/entries.js';
import type { Output } from '../load/questions.js';
import type { Route } from '../routes/routes.js';

/** What the process that serves the app is told. */
export interface DevJob {
  readonly entries: Entries;
  readonly host: string;
  /** From --port. */
  readonly port: number | undefined;
  /** The port of the last run, which is kept where any free one would do. */
  readonly lastPort: number | undefined;
  readonly output: Output;
}

export interface Listening {
  readonly kind: 'listening';
  readonly url: string;
  readonly tables: readonly Table[];
  readonly routes: readonly Route[];
  readonly problems: readonly Problem[];
  /** The files that it has loaded. */
  readonly files: readonly string[];
}

/** What it says back. */
export type DevReport =
  Listening | { readonly kind: 'failed'; readonly error: Failure; readonly files: readonly string[] };
