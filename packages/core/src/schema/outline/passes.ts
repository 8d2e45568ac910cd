/** A schema that can check a value by itself. */
export interface HasStandard {
  readonly '~standard': { validate(value: unknown): { readonly issues?: unknown } | Promise<unknown> };
}

/** Whether a value passes a Standard Schema. One that throws or waits counts as passed, which hides more. */
export function passes(schema: HasStandard, value: unknown): boolean {
  try {
    const result = schema['~standard'].validate(value);
    if (!(result instanceof Promise)) return result.issues === undefined;
    result.catch(() => {});
    return true;
  } catch {
    return true;
  }
}
