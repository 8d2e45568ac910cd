import { isAbsolute, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Chainring's code below the top of a checkout or of the installed package, built or as source. */
const OWN_CODE =
  /[\\/](?:packages[\\/](?:core|sugar|rest|session|cli)[\\/](?:src|dist)|dist[\\/](?:core|sugar|rest|session|cli))[\\/]/g;

/** Enough to get past a role or the sugar, which declare actions for their caller. */
const FRAMES = 12;

/** Where the app's code called Chainring. The stack is turned into text only when someone asks. */
export class CallSite {
  readonly #trace: { stack?: string } = {};
  #text: string | undefined;

  constructor() {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = FRAMES;
    Error.captureStackTrace(this.#trace, CallSite);
    Error.stackTraceLimit = limit;
  }

  /** `file:line`, with the file relative to the working folder if it is inside it. */
  toString(): string {
    return (this.#text ??= firstOutsideFrame(String(this.#trace.stack)));
  }
}

/** The `file:line` of the nearest caller outside Chainring, for a set-up error's `source`. */
export function callSite(): string {
  return String(new CallSite());
}

/** The first frame is always Chainring's own, and shows where it is installed. A bundle has no `import.meta.url`. */
function firstOutsideFrame(stack: string): string {
  let home: string | undefined;
  for (const frame of stack.split('\n')) {
    const [, place, line] = /^\s*at (?:async )?(?:.*? \()?(.+):(\d+):\d+\)?$/.exec(frame) ?? [];
    if (place === undefined || place.startsWith('node:')) continue;
    const file = place.startsWith('file:') ? fileURLToPath(place) : place;
    const top = topOf(file);
    home ??= top;
    if (home === undefined) return 'a bundle with no source map';
    if (top === home) continue;
    const near = relative(process.cwd(), file);
    return `${near.startsWith('..') || isAbsolute(near) ? file : near}:${line}`;
  }
  return 'an unknown place';
}

/** The folder that would be Chainring's, if this file were one of its own. */
function topOf(file: string): string | undefined {
  const index = [...file.matchAll(OWN_CODE)].at(-1)?.index;
  return index === undefined ? undefined : file.slice(0, index);
}
