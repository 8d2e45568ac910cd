import { deepStrictEqual } from 'node:assert';
import type { Router } from './routers.js';
import type { Probe } from './tables.js';

/** Enough look-ups between two readings of the clock that reading it costs nothing. */
const BATCH = 1000;

/** Results go here, so that the compiler cannot leave out the making of them. */
const kept: unknown[] = [undefined];

/** Checks every answer, warms up for half of `ms`, and gives the mean nanoseconds of a look-up over `ms`. */
export function timeLookups(router: Router, probes: readonly Probe[], ms: number): number {
  for (const { method, url, found } of probes) {
    deepStrictEqual({ method, url, found: router.read(router.find(method, url)) }, { method, url, found });
  }

  const batches = batchesOf(probes);
  const measure = (duration: number): number => {
    let spent = 0;
    let count = 0;
    for (const end = performance.now() + duration; count === 0 || performance.now() < end;) {
      for (const { methods, bytes } of batches) {
        // A string that has been used as a key keeps its hash, which one from a socket never has.
        const urls = bytes.map((url) => url.toString('latin1'));
        const started = performance.now();
        lookUpAll(router, methods, urls);
        spent += performance.now() - started;
        count += urls.length;
      }
    }
    return (spent * 1e6) / count;
  };
  measure(ms / 2);
  return measure(ms);
}

function lookUpAll(router: Router, methods: string[], urls: string[]): void {
  for (let index = 0; index < urls.length; index++) kept[0] = router.find(methods[index]!, urls[index]!);
}

/** Every probe, in an order that is fixed but unrelated to the table's, since traffic does not come sorted. */
function batchesOf(probes: readonly Probe[]): { methods: string[]; bytes: Buffer[] }[] {
  let seed = 1;
  const shuffled = Array.from({ length: Math.ceil(BATCH / probes.length) }, () => probes)
    .flat()
    .map((probe) => ({ probe, rank: (seed = (seed * 48_271) % 0x7fff_ffff) }))
    .sort((a, b) => a.rank - b.rank);
  const count = Math.floor(shuffled.length / BATCH);
  return Array.from({ length: count }, (_, batch) => {
    const own = shuffled.filter((_, index) => index % count === batch).map(({ probe }) => probe);
    return {
      methods: own.map(({ method }) => asNodeGivesIt(method)),
      bytes: own.map(({ url }) => Buffer.from(url)),
    };
  });
}

/** Node's parser takes a method from a list of interned strings, and a property's name is one too. */
function asNodeGivesIt(method: string): string {
  return Object.keys({ [method]: true })[0]!;
}
