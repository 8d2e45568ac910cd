import type { RequestState } from '../app/request-state.js';
import type { AppAction } from '../graph/app-action.js';
import { isAnswer } from '../response/answer.js';
import type { ActionContext } from './context.js';
import type { Done, Failure, Halt } from './halt.js';
import { Run } from './run.js';
import { namedCaptures, type Segments } from './segments.js';
import { cycleStagesOf, stagesOf, type Stage } from './stages.js';

/** One pass for one endpoint: `begin`, each `auto`, the chain, `end`. `visit` and `go` each start another. */
export class Cycle {
  stash: Record<string, unknown> = {};
  halt: Halt | undefined = undefined;
  /** The action whose `visit` or `go` started this cycle. */
  caller: ActionContext | undefined = undefined;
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
    readonly request: RequestState,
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

  contextFor(action: AppAction | undefined): ActionContext {
    return new this.request.app.Context(this, action, this.caller);
  }

  /**
   * Ends the chain, and gives the halt that holds. The first one stands, so that a `catch` cannot change
   * the outcome; but a refusal by another action, such as a guard that was not awaited, beats a success.
   */
  mark(halt: Halt): Halt {
    const held = this.halt;
    const stands = held !== undefined && (held.refused || !halt.refused || held.by === halt.by);
    return (this.halt = stands ? held : halt);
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

  linkPassed(link: AppAction, c: ActionContext): void {
    const passed = this.#passed;
    if (passed === undefined) return void this.#linksPassed++;
    // It may have run twice at once.
    this.linkEntered(link);
    passed.set(link, c.segments ?? this.segmentsOf(link));
  }

  /** Runs the whole cycle. The response then holds its outcome, and `done` is told of an exception. */
  start(done: Done): void {
    const endpoint = this.endpoint!;
    new Run(this, cycleStagesOf(endpoint), (chain) => {
      const failure = this.#conclude(chain.failure ?? this.filterBody(endpoint));
      const { end } = endpoint.hooks;
      const { halt } = this;
      // As in Catalyst, a `detach` inside a `visit` goes straight to the `end` of the cycle that visited.
      const leavesVisit =
        this.visited && failure === undefined && halt !== undefined && !halt.local && !halt.refused;
      if (end === undefined || this.abandoned || leavesVisit) done(failure);
      else this.runAfterwards(stagesOf(end), (later) => done(later ?? failure));
    }).advance();
  }

  /** Runs stages that a halt does not stop, such as `end`. A halt or error of theirs replaces the answer. */
  runAfterwards(stages: readonly Stage[], done: Done): void {
    const earlier = this.halt;
    this.halt = undefined;
    new Run(this, stages, (run) => {
      const failure = this.#conclude(run.failure);
      // A bare `detach` in `end` ends the caller of a `visit` too, and must not hide a refusal from it.
      const own = this.halt as Halt | undefined;
      if (own === undefined) this.halt = earlier;
      else if (earlier?.refused && !own.refused)
        this.halt = { ...earlier, local: earlier.local && own.local };
      done(failure);
    }).advance();
  }

  /** Holds the body to an endpoint's `response` schema, however it was set. */
  filterBody({ checks }: AppAction): Failure | undefined {
    if (checks?.output === undefined || this.abandoned || this.halt?.refused) return undefined;
    const { res } = this.request;
    const { body } = res;
    const isOwn = this.halt === undefined || this.halt.keepsBody === true;
    if (!isOwn || body === undefined || (typeof body === 'object' && isAnswer(body))) return undefined;
    // The schema is not for an error's body or a link's text, but a later status does not free a result from it.
    const isResult = typeof body === 'object' && body !== null && body === this.success;
    if (res.status >= 300 && !isResult) return undefined;
    if (typeof body === 'string' && this.halt !== undefined && this.ran === undefined) return undefined;
    try {
      res.body = checks.output(body);
      return undefined;
    } catch (thrown) {
      return { thrown };
    }
  }

  #conclude(failure: Failure | undefined): Failure | undefined {
    if (failure !== undefined) this.request.fail(failure.thrown);
    else if (this.halt?.error !== undefined) this.request.fail(this.halt.error);
    return failure;
  }
}
