import { ChainringError } from '@chainring/dispatcher';
import type { Logger } from 'pino';
import type { App } from '../app/app.js';
import type { AppAction } from '../graph/app-action.js';
import { didYouMean } from '../graph/nearest.js';
import type { IncomingRequest } from '../request/request.js';
import { HttpError, refusal } from '../response/http-error.js';
import { redirectTarget } from '../response/redirect.js';
import type { OutgoingResponse } from '../response/response.js';
import type { ControllerInfo } from '../types/action-info.js';
import type { UriOptions } from '../types/context.js';
import type { Html } from '../views/html.js';
import { render } from '../views/render.js';
import type { Cycle } from './cycle.js';
import { HALTED, type Halt } from './halt.js';
import { detach, forward, go, visit } from './jumps.js';
import { parseSegments, type Segments } from './segments.js';
import type { Span } from './trace.js';
import { uriFor } from './uri-for.js';
import type { Calls } from './watched.js';

/**
 * The `c` of one running action; its public type is `Context`. Each action has its own, so that `c.args`
 * stays right across `await` while other actions run. All that is shared lives in the cycle and the request.
 */
export class ActionContext {
  body: unknown = undefined;
  query: unknown = undefined;
  /** The jumps that this action has started. */
  calls: Calls | undefined = undefined;
  span: Span | undefined = undefined;
  /** Its own segments, where a jump gave them. */
  segments: Segments | undefined = undefined;
  /** In an `around`, the context of the action that it wraps. */
  #wrapped: ActionContext | undefined;
  #args: readonly unknown[] | undefined;
  #captures: Record<string, unknown> | undefined;

  constructor(
    readonly cycle: Cycle,
    /** Absent in a plugin's hook. */
    readonly running: AppAction | undefined,
    /** The action that jumped here. */
    readonly caller: ActionContext | undefined,
  ) {}

  get app(): App {
    return this.cycle.request.app.graph.app!;
  }

  get req(): IncomingRequest {
    return this.cycle.request.req;
  }

  get res(): OutgoingResponse {
    return this.cycle.request.res;
  }

  get stash(): Record<string, unknown> {
    return this.cycle.stash;
  }

  get captures(): Record<string, unknown> {
    return this.#captures ?? this.cycle.captures;
  }

  get args(): readonly unknown[] {
    if (this.#args !== undefined) return this.#args;
    const { cycle, running } = this;
    if (running?.kind === 'link') {
      const { captureOffset, constraints } = running;
      return (this.#args = parseSegments(running, cycle.rawCaptures, captureOffset, constraints.length));
    }
    const { endpoint } = cycle;
    if (endpoint === undefined) return [];
    const grouped = endpoint.captureNames.length > 0;
    return (this.#args = grouped ? [...cycle.rawCaptures] : parseSegments(endpoint, cycle.rawArgs));
  }

  get action(): AppAction | undefined {
    return this.cycle.endpoint;
  }

  get controller(): ControllerInfo | undefined {
    return this.running?.controller;
  }

  get user(): unknown {
    return this.cycle.request.user;
  }

  set user(user: unknown) {
    this.cycle.request.user = user;
  }

  get log(): Logger {
    return this.cycle.request.log;
  }

  get signal(): AbortSignal {
    return this.cycle.request.signal;
  }

  get error(): HttpError | undefined {
    return this.cycle.request.error;
  }

  model(name: string): unknown {
    return lookUp(this.cycle.request.app.models, name, 'model');
  }

  view(name: string): unknown {
    return lookUp(this.cycle.request.app.views, name, 'view');
  }

  render(template?: string, data?: object): Promise<Html> {
    return render(this, template, data);
  }

  configOf(controller: { readonly name?: string }): object {
    const info = this.cycle.request.app.graph.controllers.get(controller);
    if (info !== undefined) return info.config;
    throw new ChainringError(
      'CHAINRING_BAD_CONTROLLER',
      `The controller ${controller.name} is not in this app.`,
      {
        remedy: 'List it in `controllers`.',
      },
    );
  }

  uriFor(to: unknown, captures?: unknown, options?: UriOptions): string {
    return uriFor(this.cycle.request.app, this, to, captures, options);
  }

  forward(to: unknown, args?: readonly unknown[]): Promise<unknown> {
    return forward(this, to, args);
  }

  detach(to?: unknown, args?: readonly unknown[]): never {
    return detach(this, to, args);
  }

  visit(to: unknown, captures?: unknown, args?: readonly unknown[]): Promise<void> {
    return visit(this, to, captures, args);
  }

  go(to: unknown, captures?: unknown, args?: readonly unknown[]): never {
    return go(this, to, captures, args);
  }

  fail(status: number, detail?: string | object): never {
    return this.refuse(refusal(status, detail));
  }

  notFound(detail?: string | object): never {
    return this.fail(404, detail);
  }

  redirect(to: string | URL, status?: number): never {
    const target = redirectTarget(this.req, to, status);
    if (target instanceof HttpError) return this.refuse(target);
    const work: Halt['work'] = (done) => {
      this.cycle.request.forgetError();
      this.res.redirect(target);
      done(undefined);
    };
    return this.halt({ signal: HALTED, by: this, refused: false, work });
  }

  throwIfHalted(): void {
    const { halt } = this.cycle;
    if (halt !== undefined) throw halt.signal;
  }

  // What follows is for the cycle and the jumps, and is not part of `Context`.

  /** How many jumps led here. */
  get depth(): number {
    return this.caller === undefined ? 0 : this.caller.depth + 1;
  }

  /** A copy for an `around`, whose jumps the wrapped action must not wait for: they may be waiting for it. */
  forAround(): ActionContext {
    const copy = new this.cycle.request.app.Context(this.cycle, this.running, this.caller);
    copy.body = this.body;
    copy.query = this.query;
    copy.segments = this.segments;
    copy.#args = this.#args;
    copy.#captures = this.#captures;
    copy.#wrapped = this;
    return copy;
  }

  /** Whether this is `other`, an `around` of it, or what their jumps led to. */
  comesFrom(other: ActionContext): boolean {
    return this === other || this.#wrapped === other || this.caller?.comesFrom(other) === true;
  }

  give(args: readonly unknown[], captures: Record<string, unknown>): void {
    this.#args = args;
    this.#captures = captures;
  }

  /** The captures that a link has in this request, if it is in the chain or a jump ran it. */
  segmentsOf(link: AppAction): Segments | undefined {
    const { cycle } = this;
    return cycle.endpoint?.links.includes(link) ? cycle.segmentsOf(link) : cycle.passed.get(link);
  }

  refuse(error: HttpError): never {
    return this.halt({ signal: error, by: this, refused: true, error });
  }

  halt(halt: Halt): never {
    throw this.cycle.mark(halt).signal;
  }
}

function lookUp(components: Readonly<Record<string, unknown>>, name: string, kind: string): unknown {
  if (Object.hasOwn(components, name)) return components[name];
  throw new ChainringError(
    'CHAINRING_NO_SUCH_COMPONENT',
    `This app has no ${kind} named ${JSON.stringify(name)}.`,
    {
      remedy: `${didYouMean(name, Object.keys(components))}Pass it in the \`${kind}s\` of \`createApp\`.`,
    },
  );
}
