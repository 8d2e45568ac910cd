import type { AppAction } from '../graph/app-action.js';
import type { Stage } from '../graph/stage.js';
import { isAnswer } from '../response/answer.js';
import type { Segments } from '../types/captures.js';
import type { Frame } from './frame.js';
import type { RequestHost } from './host.js';
import { Outcome, type Done, type Failure } from './outcome.js';
import { Run } from './run.js';
import { namedCaptures } from './segments.js';
import { cycleStagesOf, stagesOf } from './stages.js';
import { filterResult } from './validation.js';

/** One pass for one endpoint: `begin`, each `auto`, the chain, `end`. `visit` and `go` each start another. */
export class Cycle {
  stash: Record<string, unknown> = {};
  readonly outcome = new Outcome();
  /** The action whose `visit` or `go` started this cycle. */
  caller: Frame | undefined = undefined;
  /** The endpoint, or the target of a `detach`, whose handler ran last. Absent if the chain ended before one. */
  ran: AppAction | undefined = undefined;
  /** The body as that handler left it, if it left a status of success. */
  success: unknown = undefined;
  visited = false;
  /** Set by a `go`, after which nothing more runs here, not even `end`. */
  abandoned = false;
  #captures: Record<string, unknown> | undefined;
  // Most requests never jump, so they only count the links that passed. The first jump makes the map.
  #linksPassed = 0;
  #passed: Map<AppAction, Segments> | undefined;

  constructor(
    readonly request: RequestHost,
    /** Absent while no chain is matched, when only hooks run. */
    readonly endpoint: AppAction | undefined,
    readonly rawCaptures: Segments,
    readonly rawArgs: Segments,
  ) {}

  get captures(): Record<string, unknown> {
    return (this.#captures ??= this.endpoint ? namedCaptures(this.endpoint, this.rawCaptures) : {});
  }

  /** The links that have run for this stash, each with the segments that it was given. */
  get passed(): Map<AppAction, Segments> {
    return (this.#passed ??= new Map(
      this.endpoint?.links.slice(0, this.#linksPassed).map((link) => [link, this.segmentsOf(link)]),
    ));
  }

  set passed(links: Map<AppAction, Segments>) {
    this.#passed = links;
  }

  /** The captures of one link of this cycle's chain. */
  segmentsOf({ captureOffset, constraints }: AppAction): Segments {
    return this.rawCaptures.slice(captureOffset, captureOffset + constraints.length);
  }

  addToStash(values: object): void {
    // Assigning a parsed `__proto__` key would let a client's JSON supply every key that is missing.
    if (Object.hasOwn(values, '__proto__')) {
      values = Object.fromEntries(Object.entries(values).filter(([key]) => key !== '__proto__'));
    }
    Object.assign(this.stash, values);
  }

  /** A link that runs again voids its earlier verdict, and those below it, which were about other values. */
  linkEntered(link: AppAction): void {
    const passed = this.#passed;
    if (passed?.delete(link) !== true) return;
    for (const below of passed.keys()) if (below.links.includes(link)) passed.delete(below);
  }

  linkPassed(link: AppAction, frame: Frame): void {
    const passed = this.#passed;
    if (passed === undefined) return void this.#linksPassed++;
    // It may have run twice at once.
    this.linkEntered(link);
    passed.set(link, frame.segments ?? this.segmentsOf(link));
  }

  /** Runs the whole cycle. The response then holds its outcome, and `done` is told of an exception. */
  start(done: Done): void {
    const endpoint = this.endpoint!;
    new Run(this, cycleStagesOf(endpoint), (chain) => {
      const failure = this.#conclude(chain.failure ?? this.filterBody(endpoint));
      const { end } = endpoint.hooks;
      const { halt } = this.outcome;
      // As in Catalyst, a `detach` inside a `visit` goes straight to the `end` of the cycle that visited.
      const leavesVisit =
        this.visited && failure === undefined && halt?.ends === 'request' && halt.kind !== 'refused';
      if (end === undefined || this.abandoned || leavesVisit) done(failure);
      else this.runAfterwards(stagesOf(end), (later) => done(later ?? failure));
    }).advance();
  }

  /** Runs stages that a halt does not stop, such as `end`. A halt or error of theirs replaces the response. */
  runAfterwards(stages: readonly Stage[], done: Done): void {
    const earlier = this.outcome.suspend();
    new Run(this, stages, (run) => {
      const failure = this.#conclude(run.failure);
      this.outcome.resume(earlier);
      done(failure);
    }).advance();
  }

  /** Holds the body to an endpoint's `response` schema, however it was set. */
  filterBody(action: AppAction): Failure | undefined {
    if (action.schemas?.response === undefined || this.abandoned) return undefined;
    const { halt } = this.outcome;
    const { res } = this.request;
    const { body } = res;
    const isOwn = halt === undefined || halt.kind === 'detached';
    if (!isOwn || body === undefined || (typeof body === 'object' && isAnswer(body))) return undefined;
    // The schema is not for an error's body or a link's text, but a later status does not free a result from it.
    const isResult = typeof body === 'object' && body !== null && body === this.success;
    if (res.status >= 300 && !isResult) return undefined;
    if (typeof body === 'string' && halt !== undefined && this.ran === undefined) return undefined;
    try {
      res.body = filterResult(action, body);
      return undefined;
    } catch (thrown) {
      return { thrown };
    }
  }

  /** Makes the response stand for an exception, or for a refusal that has no response of its own. */
  #conclude(failure: Failure | undefined): Failure | undefined {
    const { halt } = this.outcome;
    if (failure !== undefined) this.request.fail(failure.thrown);
    else if (halt?.kind === 'refused' && !halt.hasResponse) this.request.fail(halt.error);
    return failure;
  }
}
