/** For each dependency's name, a function that loads it. */
declare const libraries: Readonly<Record<string, () => unknown>>;
export = libraries;
