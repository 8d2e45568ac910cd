// The rules for imports, checked by `npm run lint`. docs/architecture.md explains core's floors.

/** Core's folders, top first. Each imports only from itself and from those after it. */
const FLOORS = [
  'node',
  'plugins',
  'app',
  'route',
  'dispatch',
  'graph',
  'declare',
  'types',
  'response',
  'request',
  'schema',
  'html',
  'http',
  'runtime',
];

const CORE = '^packages/core/src/';
const inFloors = (floors) => `${CORE}(${floors.join('|')})/`;
const onNoFloor = { path: CORE, pathNot: [inFloors(FLOORS), `${CORE}index\\.ts$`] };

export default {
  forbidden: [
    ...FLOORS.map((floor, index) => ({
      name: `import-up-from-${floor}`,
      comment: 'A folder of core imports only from the floors below it, types included.',
      from: { path: inFloors([floor]) },
      to: { path: CORE, pathNot: inFloors(FLOORS.slice(index)) },
    })),
    {
      name: 'on-no-floor',
      comment: 'Move the file to a floor, or add its folder to FLOORS in .dependency-cruiser.mjs.',
      from: {},
      // Every file has fewer dependents than this, so one that nothing imports is refused too.
      module: { ...onNoFloor, numberOfDependentsLessThan: 100 },
    },
    {
      name: 'run-time-circle',
      comment: 'These modules load each other. `import type { X }` loads nothing; `import { type X }` does.',
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ['pre-compilation-only'] } },
    },
    {
      name: 'unresolved',
      comment: 'The other rules cannot follow this import.',
      from: {},
      to: { couldNotResolve: true, path: '^(\\.|@chainring/|chainring($|/))' },
    },
  ].map((rule) => ({ ...rule, severity: 'error' })),
  options: {
    exclude: '(^|/)node_modules/',
    // Package names lead to their source, so a circle through two packages is found too.
    tsConfig: { fileName: 'tsconfig.json' },
    // Compares each file with its compiled form, to tell which of its imports remain at run time.
    tsPreCompilationDeps: 'specify',
    skipAnalysisNotInRules: true,
  },
};
