import { isPlainObject } from '../plain-data.js';
import { schemasOfField, schemasOfItem, type Outline } from './outline.js';

const isUnsafe = (value: unknown): boolean =>
  typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;

/** Whether some input holds a number beyond 2⁵³. */
export function hasUnsafeNumber(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(hasUnsafeNumber);
  if (!isPlainObject(value)) return isUnsafe(value);
  for (const name in value) if (hasUnsafeNumber(value[name])) return true;
  return false;
}

/** The path of the first number beyond 2⁵³ that a schema takes only as an integer. Parsing may have rounded it. */
export function findUnsafeInteger(input: unknown, outline: Outline): string[] | undefined {
  const onlyAsInteger = (value: unknown, schemas: readonly object[]): boolean => {
    const fitting = schemas.filter((schema) => outline.reader.fits(schema, value));
    const isInteger = (schema: object): boolean =>
      outline
        .expand([schema], value)
        .some(({ isInteger, unions = [] }) => isInteger || unions.some((one) => onlyAsInteger(value, one)));
    return fitting.length > 0 && fitting.every(isInteger);
  };

  const visit = (value: unknown, schemas: readonly object[]): string[] | undefined => {
    if (isUnsafe(value)) return onlyAsInteger(value, schemas) ? [] : undefined;
    if (!(Array.isArray(value) || isPlainObject(value)) || schemas.length === 0) return undefined;
    const applying = outline.expand(schemas, value);
    for (const { unions = [] } of applying) applying.push(...outline.expand(unions.flat(), value, applying));
    for (const name in value) {
      const inner = Array.isArray(value)
        ? schemasOfItem(applying, Number(name), value.length)
        : schemasOfField(applying, name);
      const path = visit(value[name as keyof object], inner);
      if (path !== undefined) return [name, ...path];
    }
    return undefined;
  };
  return visit(input, [outline.root]);
}
