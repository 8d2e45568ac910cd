/** For each dependency's name, a function that loads it. */
export const libraries: Readonly<Record<string, () => unknown>>;
/** Whether Chainring runs as part of a bundle. */
export const isBundled: boolean;
