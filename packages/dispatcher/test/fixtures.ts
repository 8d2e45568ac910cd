import { existsSync, readFileSync } from 'node:fs';

const own = new URL('../../../test/fixtures/catalyst/', import.meta.url);
const outside = new URL('../../../../shared/catalyst/test-app.jsonl', import.meta.url);

const read = (url) =>
  readFileSync(url, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

/** The applications in one of the files recorded from Catalyst. */
export const recorded = (name) => read(new URL(`${name}.jsonl`, own));

/** Catalyst's own test application, which is not ours to copy. */
export const testApp = existsSync(outside) ? read(outside) : undefined;

/** A match in the form of a recorded trace. */
export function traceOf(match) {
  if (match.kind !== 'match') return [];
  const captures = [...match.captures];
  return match.chain.map((action) => [
    action.name,
    ...(action.kind === 'link' ? captures.splice(0, action.constraints.length) : match.args),
  ]);
}

/** The name of the endpoint that a request reaches, or the kind of its miss. */
export function reached(dispatcher, url, method = 'GET') {
  const match = dispatcher.match(method, url);
  return match.kind === 'match' ? match.chain.at(-1).name : match.kind;
}

/** What a function throws. */
export function thrown(run) {
  try {
    run();
  } catch (error) {
    return error;
  }
  throw new Error('It did not throw.');
}
