// Under `exactOptionalPropertyTypes`, an option that may be left out may also be `undefined`.
import type * as core from 'chainring';
import type * as client from 'chainring/test-client';

/** The optional members that refuse `undefined`. */
type Exact<Options> = {
  [Name in keyof Options]-?: object extends Pick<Options, Name>
    ? Record<Name, undefined> extends Pick<Options, Name>
      ? never
      : Name
    : never;
}[keyof Options];

declare function only<Names>(): <Found extends Names>() => Found;

only<never>()<Exact<core.ListenOptions>>();
only<never>()<Exact<core.ShutdownOptions>>();
only<never>()<Exact<core.StaticFilesOptions>>();
only<never>()<Exact<core.HealthOptions>>();
only<never>()<Exact<core.HtmlViewOptions>>();
only<never>()<Exact<core.RateLimitOptions>>();
only<never>()<Exact<core.AppOptions>>();
only<never>()<Exact<core.Limits>>();
only<never>()<Exact<core.CompressionOptions>>();
only<never>()<Exact<core.CookieOptions>>();
only<never>()<Exact<core.HttpErrorOptions>>();
only<never>()<Exact<core.SseOptions>>();
only<never>()<Exact<client.ClientOptions>>();
// These refuse `undefined`, since a missing setting would lift a restriction.
only<'host'>()<Exact<core.MountOptions>>();
only<Exact<core.MountOptions>>()<'host'>();
only<'origin'>()<Exact<core.CorsOptions>>();
only<'root'>()<Exact<core.FileOptions>>();
