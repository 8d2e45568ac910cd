// Controllers and chains
export { ChainringError, constraint, Int, oneOf, Str, Uuid } from '@chainring/dispatcher';
export type { Constraint, ConstraintLike } from '@chainring/dispatcher';
export { callSite } from './declare/call-site.js';
export { controller, type ControllerOptions } from './declare/controller.js';
export { findControllers } from './node/find-controllers.js';
export { kebabCase } from './declare/kebab-case.js';
export type { TracedAction } from './types/app.js';
export type { AppConfig } from './graph/config.js';
export type { ActionInfo, ControllerInfo } from './types/action-info.js';
export type {
  Action,
  AnyLink,
  Endpoint,
  Link,
  Next,
  OnStart,
  PrivateAction,
  Verdict,
} from './types/actions.js';
export type { ActionMeta, AppType, AppTypes, PluginContext } from './types/app-types.js';
export type { Attributes } from './types/attributes.js';
export type { Context, RequestContext } from './types/context.js';
export type { AnyController, ContextOf, Controller, Parent } from './types/parent.js';

// Apps, plugins and servers
export { createApp } from './node/create-app.js';
export type { App, RequestTrace, Routing } from './types/app.js';
export type { AppOptions, Limits } from './app/options.js';
export type { Plugin } from './types/plugin.js';
export { health, type HealthOptions } from './plugins/health.js';
export type { ListenOptions } from './types/listen.js';
export type { ShutdownOptions } from './types/listen.js';
export { fastifyPlugin } from './node/fastify.js';
export { mount, type MountOptions, type NodeHandler } from './route/mount.js';
export { cors } from './route/cors.js';
export type { CorsOptions } from './types/cors.js';
export { rateLimit, type RateLimitOptions } from './plugins/rate-limit.js';
export type { RateLimitStore } from './types/rate-limit-store.js';

// Requests
export type { Parsers } from './request/body/parsers.js';
export { Upload } from './http/upload.js';
export type { CookieOptions } from './response/cookie.js';
export { compileSchema } from './schema/compile.js';
export type { Infer, Schema, Validation } from './schema/schema.js';
export type { Vocabulary } from './schema/vocabulary.js';
export type { FormValidation, HttpRequest } from './request/http-request.js';

// Responses
export { file, type FileOptions } from './node/files/file.js';
export { staticFiles, type StaticFilesOptions } from './node/files/static-files.js';
export { html, type Html, type HtmlValue } from './html/html.js';
export { renderView } from './plugins/render-view.js';
export { htmlView, type HtmlViewOptions } from './plugins/html-view.js';
export type { View } from './types/view.js';
export type { Answer } from './response/answer.js';
export { byAccept } from './plugins/by-accept.js';
export { compression, type CompressionOptions } from './node/compression.js';
export { HttpError, type FieldError, type HttpErrorOptions } from './http/http-error.js';
export { localPath } from './response/redirect.js';
export type { HttpResponse } from './response/response.js';
export { sse, type ServerEvent, type SseOptions } from './response/sse.js';
