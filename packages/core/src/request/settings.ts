/** The limits on what is read from a request. */
export interface BodyLimits {}

/** The options of `createApp` that say how requests are read. */
export interface RequestOptions {
  /** The path that a proxy serves the app under, such as `/shop`. `uriFor` puts it in front. */
  readonly basePath?: string;
}

export interface RequestSettings {
  readonly basePath: string;
}

export function requestSettings(options: RequestOptions, _limits: BodyLimits): RequestSettings {
  return { basePath: options.basePath ?? '' };
}
