import type { Constraint, ConstraintLike } from './constraints.js';

/** The declaration of one action. With none of `chained`, `path` and `regex`, the action is private. */
export interface ActionSpec<D = unknown> {
  /** The private path: namespace and name, such as `/user/account`. Unique. */
  readonly name: string;
  /** The parent: `'/'`, `'/abs/name'`, `'name'`, `'../name'`, or `'.'` for the action named as this namespace. */
  readonly chained?: string | undefined;
  /** No, one or several literal segments. The default is the action's name. */
  readonly pathPart?: string | undefined;
  /** How many segments to capture, or a constraint for each. Makes the action a link. */
  readonly captureArgs?: number | readonly ConstraintLike[] | undefined;
  /** How many segments an endpoint takes, a constraint for each, or `'any'`. The default is 0. */
  readonly args?: number | readonly ConstraintLike[] | 'any' | undefined;
  /** Makes an endpoint outside any chain. Absolute, or relative to the namespace. */
  readonly path?: string | undefined;
  /** Makes an endpoint that matches the decoded path, as in `/^foo\/(\d+)$/`. Its groups are the captures. */
  readonly regex?: RegExp | undefined;
  /** The methods that it accepts; all by default. `GET` also answers `HEAD`. */
  readonly methods?: readonly string[] | undefined;
  /** Whether it matches only when the `holds` given to `match` says so, as for a content type or a scheme. */
  readonly conditional?: boolean | undefined;
  /** Your own value, handed back on the action. */
  readonly data?: D;
  /** The declaration's `file:line`. It is read only for a report, so it may be a costly getter. */
  readonly source?: string | undefined;
  /** Shown in place of `name` in tables, problems and explanations. */
  readonly label?: string | undefined;
}

/** An action in the graph. */
export interface Action<D = unknown> {
  /** The private path. */
  readonly name: string;
  /** The spec's label, or else the name. */
  readonly label: string;
  /** `path` and `regex` actions are endpoints. */
  readonly kind: 'link' | 'endpoint' | 'private';
  /** The spec's `data`. */
  readonly data: D;
  /** The declaration's `file:line`. */
  readonly source: string | undefined;
  /** The link above. A member of a cycle has none, so walking up always ends. */
  readonly parent: Action<D> | undefined;
  /** The actions below, in declaration order. */
  readonly children: readonly Action<D>[];
  /** False only for a chained action whose ancestors do not lead to the root. */
  readonly attached: boolean;
  /** Its own literal segments. */
  readonly literals: readonly string[];
  /** One for each of its own captures or counted args; `Str` where the spec gave a count. */
  readonly constraints: readonly Constraint<unknown>[];
  /** Whether `args` is `'any'`. */
  readonly anyArgs: boolean;
  /** Its own methods in upper case, or `undefined` for all. */
  readonly methods: readonly string[] | undefined;
  /** Whether `match` asks its `holds` about this action. */
  readonly conditional: boolean;
  /** The URL up to and including it, such as `/user/{Int}/*`. Empty for a private action. */
  readonly pathSpec: string;
  /** As the spec gave it. */
  readonly chained: string | undefined;
  /** As the spec gave it, or its default for a chained action. */
  readonly pathPart: string | undefined;
  /** As the spec gave it. */
  readonly path: string | undefined;
  /** As the spec gave it. */
  readonly regex: RegExp | undefined;
}

/** The limits on a request target. */
export interface PathLimits {
  /** The longest target, query included. The default is 8,192. */
  readonly maxPathLength?: number | undefined;
  /** The most segments in a path. The default is 256. */
  readonly maxSegments?: number | undefined;
}

/** A target that cannot be read: a 414 when `limit` is set, otherwise a 400. */
export interface BadPath {
  readonly kind: 'badPath';
  /** A sentence that holds no text from the request. */
  readonly reason: string;
  /** The setting that the target went past. */
  readonly limit?: 'maxPathLength' | 'maxSegments';
}

/** The answer to a look-up. Treat it as read-only: answers share their parts. */
export type Match<D = unknown> =
  | {
      readonly kind: 'match';
      /** The links from the root down, then the endpoint. */
      readonly chain: readonly Action<D>[];
      /** All the links' captures, decoded. Only a regex group that took no part is `undefined`. */
      readonly captures: readonly (string | undefined)[];
      /** The endpoint's args, decoded. */
      readonly args: readonly string[];
    }
  | { readonly kind: 'notFound' }
  | {
      readonly kind: 'methodNotAllowed';
      /** The methods that would match, sorted, with `HEAD` wherever `GET` is. */
      readonly allow: readonly string[];
    }
  | BadPath;

/** A value that can be written into a URL. */
export type UriValue = string | number | bigint | boolean;

/** What `uriFor` fills a URL with. */
export interface UriOptions {
  /** The captures of every link in the chain, from the root down. */
  readonly captures?: readonly UriValue[] | undefined;
  /** The endpoint's args. */
  readonly args?: readonly UriValue[] | undefined;
  /** An object, or pairs such as a `URLSearchParams`. A list repeats its key; `undefined` and `null` are left out. */
  readonly query?:
    | Readonly<Record<string, UriValue | null | undefined | readonly (UriValue | null | undefined)[]>>
    | Iterable<readonly [string, UriValue]>
    | undefined;
  /** What follows the `#`. */
  readonly fragment?: string | undefined;
}

/** A table as data. Each row has one cell for each header. */
export interface Table {
  /** Printed above the table, followed by a colon. */
  readonly title: string;
  readonly headers: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

/** Something that `check()` found. An error is certain; a warning may be intended. */
export interface Problem {
  readonly severity: 'error' | 'warning';
  /** A stable identifier of the kind of problem. */
  readonly code: string;
  /** What is wrong, with the actions' labels and sources. */
  readonly message: string;
  /** The names of the actions concerned, the one at fault or at a loss first. */
  readonly actions: readonly string[];
  /** A request that shows the problem, where one exists and could be found. */
  readonly example?: { readonly method: string; readonly url: string };
  readonly remedy: string;
}

/** A chain that was considered for a request. */
export interface Candidate<D = unknown> {
  readonly chain: readonly Action<D>[];
  readonly won: boolean;
  /** Why it won or lost, in plain words. */
  readonly reason: string;
}

/** Why a request gets the answer that it does. */
export interface Explanation<D = unknown> {
  /** What `match` gives. */
  readonly match: Match<D>;
  /** The winner, the chains that fit and lost, then those that nearly fit, nearest first. */
  readonly candidates: readonly Candidate<D>[];
  /** All of it, for a person to read. */
  readonly text: string;
  /** Gives `text`. */
  toString(): string;
}
