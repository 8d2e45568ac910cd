// What the result of a guard, link, `before` or hook means for the rest of the chain.
import type { Stage } from '../graph/stage.js';
import { HttpError } from '../http/http-error.js';
import { isAnswer } from '../response/answer.js';
import type { Frame } from './frame.js';
import type { Halt } from './outcome.js';
import type { Run } from './run.js';

/** Lets the request go on or halts the cycle, by what a stage returned and the status that it left. */
export function judge(run: Run, stage: Stage, frame: Frame, returned: unknown): void {
  const { cycle } = run;
  const { kind } = stage;
  const value = kind === 'loader' ? asVerdict(returned) : returned;
  if (kind !== 'guard' && isAnswer(value)) return stop(run, frame, value);

  const leftStatus = run.wrote && cycle.request.res.status >= 300;
  const passes = kind === 'guard' || kind === 'auto' ? value === true : value !== false;
  if (leftStatus || !passes) return refuse(run, stage, frame, value, leftStatus);

  if (typeof value === 'object' && value !== null && kind !== 'gate') cycle.addToStash(value);
  if ((kind === 'link' || kind === 'guard') && stage.remaining === 0) cycle.linkPassed(stage.action!, frame);
  cycle.request.app.hints?.passed(stage, frame.c, value);
}

function refuse(run: Run, stage: Stage, frame: Frame, value: unknown, leftStatus: boolean): void {
  const { res, app, log } = run.cycle.request;
  if (stage.kind === 'guard') {
    app.hints?.refusedByGuard(stage, frame.c, value);
    if (!leftStatus) res.body = undefined;
    // A guard refuses as `c.fail` does, so it also ends the caller of a `visit`.
    return stop(run, frame, undefined, 'request');
  }
  if (stage.kind === 'auto' && value === undefined && !leftStatus) {
    log.warn('%s returned nothing, so the request is refused: an auto must return true', stage.action);
  }
  stop(run, frame);
}

/** Ends the chain with `answer`, or else with the response that the stage set, or else with a 403. */
export function stop(run: Run, by: Frame, answer?: unknown, ends: Halt['ends'] = 'cycle'): void {
  const { outcome, request } = run.cycle;
  const { res } = request;
  const { wrote } = run;
  if (answer !== undefined) res.body = answer;
  // A body from before is not this stage's response, and may be just what it means to hold back.
  else if (res.body === run.bodyBefore) res.body = undefined;

  const { status } = res;
  const hasResponse = answer !== undefined || (wrote && (res.body !== undefined || status >= 300));
  if (!hasResponse) {
    const error = new HttpError(403, undefined, { code: 'CHAINRING_REFUSED' });
    outcome.mark({ kind: 'refused', error, hasResponse, by, ends });
  } else if (status >= 400 || (answer === undefined && status < 300)) {
    outcome.mark({ kind: 'refused', error: new HttpError(Math.max(status, 400)), hasResponse, by, ends });
  } else {
    outcome.mark({ kind: 'answered', by, ends });
  }
}

/** A loader's answer is never sent, so it counts as `true`, or as `false` if it was meant to refuse. */
function asVerdict(value: unknown): unknown {
  if (!isAnswer(value)) return value;
  return !(value instanceof Error || (value instanceof Response && value.status >= 300));
}
