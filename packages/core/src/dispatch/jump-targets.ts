// "No way round a link": what a jump must satisfy before its target runs.
import { ChainringError } from '@chainring/dispatcher';
import type { AppAction } from '../graph/app-action.js';
import { refusalByConditions } from '../graph/conditions.js';
import type { Segments } from '../types/captures.js';
import { Frame } from './frame.js';
import { chainCaptures, namedCaptures, NO_SEGMENTS, parseSegments, toSegments } from './segments.js';

type Args = readonly unknown[] | undefined;

function findTarget(frame: Frame, to: unknown, args: Args, call: string): AppAction {
  const target = frame.cycle.request.app.graph.find(
    to,
    frame.action?.controller.namespace,
    frame.c.req.method,
  );
  if (args !== undefined && !Array.isArray(args)) {
    throw badJump(
      target,
      `\`${call}\` to ${target.privatePath} got args that are not a list.`,
      'Pass an array.',
    );
  }
  if (!target.attached) {
    throw badJump(
      target,
      `\`${call}\` cannot reach ${target.privatePath}: its chain is broken.`,
      'See `app.check()`.',
    );
  }
  return target;
}

function badJump(target: AppAction, message: string, remedy: string): ChainringError {
  return new ChainringError('CHAINRING_BAD_JUMP', message, { source: target.source, remedy });
}

/** `consumes` and `scheme` hold for a jump as they do for a URL. */
function requireConditions(frame: Frame, actions: readonly AppAction[]): void {
  for (const { attributes } of actions) {
    const refusal = refusalByConditions(attributes, frame.c.req);
    if (refusal !== undefined) throw refusal;
  }
}

export function requireDepth(frame: Frame, target: AppAction): void {
  const { maxJumps } = frame.cycle.request.app;
  if (frame.depth < maxJumps) return;
  const callers: string[] = [];
  for (let caller: Frame | undefined = frame; caller !== undefined; caller = caller.caller) {
    callers.push(String(caller.action));
  }
  // The loop is the shortest run of callers that the newest of them starts again.
  const again = callers.indexOf(callers[0]!, 1);
  const loop = (again === -1 ? callers.slice(0, 10) : callers.slice(0, again + 1)).reverse();
  throw new ChainringError(
    'CHAINRING_JUMP_LOOP',
    `More than ${maxJumps} nested jumps (limits.jumps), in the loop ${loop.join(' -> ')}.`,
    { source: target.source, remedy: 'Break the loop, or raise `limits.jumps`.' },
  );
}

/** The frame in which `forward` or `detach` runs its target. */
export function prepareAlone(frame: Frame, to: unknown, args: Args, call: string): Frame {
  const { cycle } = frame;
  const action = findTarget(frame, to, args, call);
  requireDepth(frame, action);
  const { passed } = cycle;
  const skipped = action.links.find((link) => !passed.has(link));
  if (skipped !== undefined) {
    throw new ChainringError(
      'CHAINRING_LINK_SKIPPED',
      `\`${call}\` to ${action.privatePath} would go round its link ${skipped.privatePath}, which has not run.`,
      {
        source: action.source,
        remedy: `Use \`${call === 'forward' ? 'visit' : 'go'}\`, which runs the whole chain.`,
      },
    );
  }
  requireConditions(frame, [action]);

  const target = new Frame(cycle, action, frame);
  const given = args ?? frame.args;
  // A link's captures and an endpoint's constraints are part of their types. A bare count is not held to.
  if (action.kind === 'link') {
    target.segments = toSegments(action, args ?? (action.constraints.length === 0 ? [] : given), call);
  } else if (Array.isArray(action.attributes.args)) {
    target.segments = toSegments(action, given, call);
  }
  const captures =
    action.kind === 'link' || action.links.length > 0
      ? namedCaptures(action, [
          ...action.links.flatMap((link) => passed.get(link)!),
          ...(target.segments ?? []),
        ])
      : frame.captures;
  target.setArguments(target.segments ? parseSegments(action, target.segments) : [...given], captures);
  return target;
}

/** The endpoint of a `visit` or `go`, with the segments that a URL for it would have carried. */
export function cycleTarget(
  frame: Frame,
  to: unknown,
  captures: unknown,
  args: Args,
  call: string,
): { endpoint: AppAction; rawCaptures: Segments; rawArgs: Segments } {
  const endpoint = findTarget(frame, to, args, call);
  if (endpoint.kind !== 'endpoint') {
    throw badJump(
      endpoint,
      `\`${call}\` needs an endpoint, which ${endpoint.privatePath} is not.`,
      'Use `forward` or `detach`.',
    );
  }
  const chain = [...endpoint.links, endpoint];
  const { method } = frame.c.req;
  const refusing =
    method === 'GET' || method === 'HEAD' ? chain.find((action) => !action.serves('GET')) : undefined;
  if (refusing !== undefined) {
    throw badJump(
      endpoint,
      `\`${call}\` would take a ${method} to ${endpoint.privatePath}, but ${refusing.privatePath} refuses GET.`,
      'A link on another site can cause a GET. Move what both need into a private action.',
    );
  }
  requireConditions(frame, chain);

  const { regex, pattern } = endpoint.attributes;
  if ((regex ?? pattern) !== undefined) {
    throw badJump(
      endpoint,
      `\`${call}\` cannot check captures against the ${regex ? 'regex' : 'pattern'} of ${endpoint.privatePath}.`,
      'Redirect to its URL, or `forward` to it.',
    );
  }
  const takesNone = endpoint.constraints.length === 0 && endpoint.attributes.args !== 'any';
  return {
    endpoint,
    rawCaptures: chainCaptures(endpoint, captures, (link) => frame.segmentsOf(link), call),
    rawArgs: args === undefined && takesNone ? NO_SEGMENTS : toSegments(endpoint, args ?? frame.args, call),
  };
}
