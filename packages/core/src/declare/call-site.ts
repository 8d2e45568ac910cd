import { isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { coreFolder } from '../folder.js';

const inRootPackage = coreFolder.endsWith(`${sep}core`);
const packagesFolder = join(coreFolder, inRootPackage ? '..' : '../..') + sep;
const ownCode = inRootPackage
  ? /^(core|sugar|rest|session|cli)\b/
  : /^(core|sugar|rest|session|cli)[\\/](src|dist)\b/;

const coreUrl = `${pathToFileURL(coreFolder).href}/`;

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

function firstOutsideFrame(stack: string): string {
  for (const frame of stack.split('\n')) {
    // Most frames are Chainring's own, and this is cheaper than reading them.
    if (frame.includes(coreUrl)) continue;
    const [, place, line] = /^\s*at (?:async )?(?:.*? \()?(.+):(\d+):\d+\)?$/.exec(frame) ?? [];
    if (place === undefined || place.startsWith('node:')) continue;
    const file = place.startsWith('file:') ? fileURLToPath(place) : place;
    if (file.startsWith(packagesFolder) && ownCode.test(file.slice(packagesFolder.length))) continue;
    const near = relative(process.cwd(), file);
    return `${near.startsWith('..') || isAbsolute(near) ? file : near}:${line}`;
  }
  return 'an unknown place';
}
