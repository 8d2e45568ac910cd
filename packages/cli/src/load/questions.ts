import type { CheckOptions } from '../check/check.js';
import type { AskedRequest } from '../command/request.js';
import type { Terminal } from '../command/terminal.js';
import type { RoutesFormat } from '../routes/print.js';
import type { Entries } from './entries.js';

/** What a command wants to know of an app. */
export type Question =
  | { readonly command: 'routes'; readonly filter: string | undefined; readonly format: RoutesFormat }
  | { readonly command: 'explain'; readonly request: AskedRequest }
  | ({ readonly command: 'check' } & CheckOptions)
  | {
      readonly command: 'openapi';
      readonly title?: string;
      readonly apiVersion?: string;
      readonly server?: readonly string[];
    };

/** How the answer is to be written. */
export interface Output extends Terminal {
  readonly json: boolean;
}

export interface Job {
  readonly entries: Entries;
  readonly question: Question;
  readonly output: Output;
}
