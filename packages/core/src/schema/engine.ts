import type { _, Ajv2020, ValidateFunction } from 'ajv/dist/2020.js';
import { typeMatches } from '../http/media-type.js';
import { Upload } from '../http/upload.js';
import { load } from '../runtime/load.js';
import { compilesOnDemand, generating } from '../runtime/unsupported.js';
import { addInternationalFormats } from './formats.js';
import {
  containsKeyword,
  multipleOfKeyword,
  refinedKeyword,
  requiredInResult,
  safeIntegerKeyword,
  uniqueItemsKeyword,
} from './keywords.js';
import type { Dialect, Node, Normalized, UploadRule } from './normalize.js';
import { memoizeRefs } from './recursion.js';
import { testedNodes } from './tested-nodes.js';

/**
 * `first` stops at a fault and `all` goes on, and both fill in the defaults of a simple schema. `test` changes nothing,
 * and `unrefined` is a test that skips refinements.
 */
export type Mode = 'first' | 'all' | 'test' | 'unrefined';

/** An ajv keeps all that it has compiled, so it is replaced after this many, and goes with its validators. */
const COMPILES_PER_ENGINE = 500;
const NOT_SUPPORTED = new Set(['$async', '$dynamicRef', '$recursiveRef', 'upload', '$refined', '$integer']);

const engines = new Map<string, { readonly ajv: Ajv2020; compiles: number }>();

function createAjv(
  mode: Mode,
  useDefaults: boolean,
  ownProperties: boolean,
  excusesWriteOnly: boolean,
): Ajv2020 {
  const library = load('ajv/dist/2020.js') as { Ajv2020: typeof Ajv2020; _: typeof _ };
  // `normalize` and ajv's own keywords refuse a bad schema, without the cost of compiling the meta-schema.
  const ajv = new library.Ajv2020({
    meta: false,
    validateSchema: false,
    addUsedSchema: false,
    strict: false,
    strictNumbers: true,
    logger: false,
    allErrors: mode === 'all',
    useDefaults,
    ownProperties,
  });
  (load('ajv-formats') as (ajv: Ajv2020) => void)(ajv);
  addInternationalFormats(ajv);
  ajv.removeKeyword('multipleOf').addKeyword(multipleOfKeyword(library._));
  ajv.removeKeyword('uniqueItems').addKeyword(uniqueItemsKeyword(library._));
  ajv.removeKeyword('contains').addKeyword(containsKeyword(library._));
  ajv.addKeyword(safeIntegerKeyword(library._));
  if (excusesWriteOnly) ajv.removeKeyword('required').addKeyword(requiredInResult(ownProperties));
  return ajv
    .addKeyword({ keyword: 'upload', validate: checkUpload })
    .addKeyword(refinedKeyword(library._, mode === 'unrefined'));
}

function engineFor(
  mode: Mode,
  useDefaults = true,
  ownProperties = false,
  excusesWriteOnly = false,
): { readonly ajv: Ajv2020; compiles: number } {
  const key = `${mode} ${useDefaults} ${ownProperties} ${excusesWriteOnly}`;
  let engine = engines.get(key);
  if (engine === undefined || engine.compiles >= COMPILES_PER_ENGINE) {
    engines.set(
      key,
      (engine = { ajv: createAjv(mode, useDefaults, ownProperties, excusesWriteOnly), compiles: 0 }),
    );
  }
  return engine;
}

/** What our ajv knows. */
export const dialect: Dialect = {
  hasKeyword: (name) => engineFor('first').ajv.RULES.keywords[name] === true && !NOT_SUPPORTED.has(name),
  hasFormat: (name) => Object.hasOwn(engineFor('first').ajv.formats, name),
};

/** Compiles one node of a schema. With `excusesWriteOnly`, the fields in `writeOnlyNames` are not required. */
export function compileNode(
  { $defs, namesInherited, isSimple, isRecursive, hasUnevaluated }: Normalized,
  node: Node,
  mode: Mode,
  excusesWriteOnly = false,
): ValidateFunction {
  const useDefaults = isSimple && (mode === 'first' || mode === 'all');
  const engine = engineFor(mode === 'test' ? 'first' : mode, useDefaults, namesInherited, excusesWriteOnly);
  engine.compiles++;
  // Ajv's record of evaluated fields can throw on valid data, where `patternProperties` stands beside a condition.
  engine.ajv.opts.unevaluated = hasUnevaluated;
  const validate = generating('A JSON Schema', () =>
    engine.ajv.compile(typeof node === 'boolean' ? node : { ...node, $defs }),
  );
  if (isRecursive) memoizeRefs(validate);
  return validate;
}

/** Gives a test of whether a value fits one node of a schema. A node is compiled on its first use, if it can be. */
export function testerOf(
  schema: Normalized,
  excusesWriteOnly = false,
): (node: Node, value: unknown) => boolean {
  if (!compilesOnDemand) return compiledTester(schema, excusesWriteOnly);
  const tests = new Map<Node, ValidateFunction>();
  return (node, value) => {
    if (!tests.has(node)) tests.set(node, compileNode(schema, node, 'test', excusesWriteOnly));
    return tests.get(node)!(value);
  };
}

/** `testerOf`, with every test compiled at once. A node that is not the schema's own is found by its text. */
function compiledTester(schema: Normalized, excusesWriteOnly: boolean): ReturnType<typeof testerOf> {
  const tests = new Map<Node | string, ValidateFunction>();
  for (const node of testedNodes(schema, excusesWriteOnly)) {
    const test = compileNode(schema, node, 'test', excusesWriteOnly);
    tests.set(node, test).set(JSON.stringify(node), test);
  }
  return (node, value) => (tests.get(node) ?? tests.get(JSON.stringify(node))!)(value);
}

function checkUpload({ types, minSize, maxSize, nullable }: UploadRule, value: unknown): boolean {
  const fail = (keyword: string, message: string, limit: string | number): false => {
    Object.assign(checkUpload, { errors: [{ keyword, message, params: { limit } }] });
    return false;
  };
  if (!(value instanceof Upload))
    return (nullable && value === null) || fail('format', 'must be a file', 'binary');
  if (types?.some((wanted) => typeMatches(wanted, value.type)) === false) {
    return fail('contentMediaType', `must be a file of the type ${types.join(' or ')}`, types.join(', '));
  }
  if (value.size < minSize) return fail('minLength', `must have at least ${minSize} bytes`, minSize);
  return value.size <= maxSize || fail('maxLength', `must have at most ${maxSize} bytes`, maxSize);
}
