import { ChainringError } from '@chainring/dispatcher';
import { didYouMean } from '@chainring/internal';
import type { Logger } from 'pino';
import type { Html } from '../html/html.js';
import { HttpError, refusal } from '../http/http-error.js';
import type { HttpRequest } from '../request/http-request.js';
import { redirectTarget } from '../response/redirect.js';
import type { HttpResponse } from '../response/response.js';
import type { ActionInfo, ControllerInfo } from '../types/action-info.js';
import type { App } from '../types/app.js';
import type { UriOptions } from '../types/context.js';
import { FrameHolder, frameOf } from './frame.js';
import type { RequestHost } from './host.js';
import { detach, forward, go, visit } from './jumps.js';
import type { Work } from './outcome.js';
import { render } from './render.js';
import { uriFor } from './uri-for.js';

const requestOf = (c: ActionContext): RequestHost => frameOf(c).cycle.request;

/** `c`: the members of the public type `Context` and no others, so that a plugin may add any other name. */
export class ActionContext extends FrameHolder {
  body: unknown = undefined;
  query: unknown = undefined;

  get app(): App {
    return requestOf(this).app.graph.app!;
  }

  get req(): HttpRequest {
    return requestOf(this).req;
  }

  get res(): HttpResponse {
    return requestOf(this).res.forHandlers;
  }

  get env(): unknown {
    return requestOf(this).input.exchange.env;
  }

  get stash(): Record<string, unknown> {
    return frameOf(this).cycle.stash;
  }

  get captures(): Record<string, unknown> {
    return frameOf(this).captures;
  }

  get args(): readonly unknown[] {
    return frameOf(this).args;
  }

  get action(): ActionInfo | undefined {
    return frameOf(this).cycle.endpoint;
  }

  get controller(): ControllerInfo | undefined {
    return frameOf(this).action?.controller;
  }

  get user(): unknown {
    return requestOf(this).user;
  }

  set user(user: unknown) {
    requestOf(this).user = user;
  }

  get log(): Logger {
    return requestOf(this).log;
  }

  get signal(): AbortSignal {
    return requestOf(this).signal;
  }

  get error(): HttpError | undefined {
    return requestOf(this).error;
  }

  model(name: string): unknown {
    return lookUp(requestOf(this).app.models, name, 'model');
  }

  view(name: string): unknown {
    return lookUp(requestOf(this).app.views, name, 'view');
  }

  render(template?: string, data?: object): Promise<Html> {
    return render(frameOf(this), template, data);
  }

  configOf(controller: { readonly name?: string }): object {
    const info = requestOf(this).app.graph.controllers.get(controller);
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
    return uriFor(requestOf(this).app, frameOf(this), to, captures, options);
  }

  forward(to: unknown, args?: readonly unknown[]): Promise<unknown> {
    return forward(frameOf(this), to, args);
  }

  detach(to?: unknown, args?: readonly unknown[]): never {
    return detach(frameOf(this), to, args);
  }

  visit(to: unknown, captures?: unknown, args?: readonly unknown[]): Promise<void> {
    return visit(frameOf(this), to, captures, args);
  }

  go(to: unknown, captures?: unknown, args?: readonly unknown[]): never {
    return go(frameOf(this), to, captures, args);
  }

  fail(status: number, detail?: string | object): never {
    const by = frameOf(this);
    return by.halt({
      kind: 'refused',
      error: refusal(status, detail),
      hasResponse: false,
      by,
      ends: 'request',
    });
  }

  notFound(detail?: string | object): never {
    return this.fail(404, detail);
  }

  redirect(to: string | URL, status?: number): never {
    const by = frameOf(this);
    const { request } = by.cycle;
    const target = redirectTarget(request.req, to, status);
    if (target instanceof HttpError) return this.fail(target.status, target);
    const work: Work = (done) => {
      request.forgetError();
      request.res.redirect(target);
      done(undefined);
    };
    return by.halt({ kind: 'answered', by, ends: 'request', work });
  }

  throwIfHalted(): void {
    frameOf(this).throwIfHalted();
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
