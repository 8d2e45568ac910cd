/** A JSON Schema, or a Standard Schema such as zod's and valibot's. */
export type Schema = object;

/** The type of the values that a schema passes. */
export type Infer<Of> = Of extends undefined
  ? undefined
  : Of extends { readonly '~standard': { readonly types?: { readonly output: infer Output } | undefined } }
    ? Output
    : unknown;
