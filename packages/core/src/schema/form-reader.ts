// Builds the value that a schema describes from the flat fields of a form or a query.
import { isJson } from '../http/media-type.js';
import { textNow, Upload } from '../http/upload.js';
import { FORBIDDEN_KEY, gather, Group, pathOf, tooDeep, Unreadable, type Limits } from './brackets.js';
import { checkbox, coerceText } from './coerce.js';
import { isPlainObject } from './plain-data.js';
import { branchesFor, fieldOf, itemOf, takesStructure, type Wanted } from './wanted.js';

/** The most missing indexes that become `null`, even with no limit on fields. */
const MAX_GAPS = 1000;
const INDEX = /^(?:0|[1-9]\d*)$/;

const below = (path: string, key: string | number): string => (path === '' ? `${key}` : `${path}.${key}`);

/** One reading of one input, which it leaves alone. A path is a field's name in errors, such as `rows.0.qty`. */
export class FormReader {
  /** The paths of the empty fields that were passed on as text, though they could be null or absent. */
  readonly doubtful = new Set<string>();
  /** The uploads for which the schema wants a web `File`, and `files` has none. */
  readonly wantedAsFiles: Upload[] = [];
  /** The paths of the fields that are marked as JSON, by their part's type or by axios's `{}`. */
  readonly #jsonPaths = new Set<string>();
  #openLists = 0;
  #filledGaps = 0;
  #jsonBytes = 0;

  constructor(
    readonly limits: Limits,
    /** The fields that a multipart form labelled as JSON. */
    jsonFields: ReadonlySet<string> | undefined,
    readonly files: ReadonlyMap<Upload, File> | undefined,
    /** The paths at which the schema has refused empty text. */
    readonly refused: ReadonlySet<string> | undefined,
  ) {
    for (const name of jsonFields ?? []) this.#jsonPaths.add(pathOf(name));
  }

  /** Gives `undefined` for what counts as not sent. It throws an `Unreadable`. */
  read(value: unknown, wanted: Wanted, path: string, isOptional = false): unknown {
    if (typeof value === 'string') return this.#text(value, wanted, path, isOptional);
    if (value instanceof Group) return this.#group(value, wanted, path, isOptional);
    if (isPlainObject(value)) {
      for (const name in value) if (name.endsWith('{}')) this.#jsonPaths.add(pathOf(name));
      const fields = gather(value, wanted.shapes, this.limits);
      return fields instanceof Group
        ? this.#group(fields, wanted, path, isOptional)
        : this.#object(fields, wanted, path);
    }
    if (value === undefined || value === null) return value;
    const { types } = wanted;
    if (Array.isArray(value)) {
      if (types.has('array')) return this.#list(value, wanted, path);
      if (!value.includes(undefined)) return types.has('boolean') ? checkbox(value) : value;
      // Outside a list, a file input that was left empty has no place to keep.
      const sent = value.filter((item) => item !== undefined);
      return this.read(sent.length > 1 ? sent : sent[0], wanted, path, isOptional);
    }
    if (value instanceof Upload && !types.has('upload')) {
      if (types.has('file')) {
        if (this.files === undefined) this.wantedAsFiles.push(value);
        return this.files?.get(value) ?? value;
      }
      // A browser can label a part as JSON only by sending it as a file.
      if (isJson(value.type) && takesStructure(wanted) && !takesFiles(wanted))
        return this.#fromJson(this.#textOf(value, path), wanted, path);
    }
    return takesOnlyLists(wanted) ? this.#list([value], wanted, path) : value;
  }

  #text(text: string, wanted: Wanted, path: string, isOptional: boolean): unknown {
    const { types } = wanted;
    if (wanted.listed.has(text)) return text;
    const isText = types.has('string') || types.size === 0;
    if ((isText || takesOnlyLists(wanted) ? text : text.trim()) === '')
      return isText ? this.#emptyText(wanted, path, isOptional) : this.#blank(wanted, path);
    if (isText) return coerceText(text, wanted);
    if (this.#jsonPaths.has(path) && takesStructure(wanted)) return this.#fromJson(text, wanted, path);
    if (types.has('object') && /^\s*\{/.test(text)) return this.#fromJson(text, wanted, path);
    if (types.has('array') && /^\s*\[/.test(text)) {
      const items = itemOf(wanted.shapes, 0).types;
      if (items.size > 0 && !items.has('string') && !items.has('word'))
        return this.#fromJson(text, wanted, path);
    }
    if (takesOnlyLists(wanted)) return this.#list([text], wanted, path);
    const value = coerceText(text, wanted);
    // In a union with a list, text that is none of the other types may still be an item.
    const isItem =
      typeof value === 'string' && types.has('array') && !itemOf(wanted.shapes, 0).types.has('array');
    return isItem ? this.#list([text], wanted, path) : value;
  }

  /** An empty field of a type that is not text. */
  #blank({ types, shapes }: Wanted, path: string): unknown {
    // A file input that was left empty does not ask for the stored file to be cleared.
    if (types.has('null')) return types.has('upload') || types.has('file') ? undefined : null;
    const isOneEmptyRow = path !== '' && types.has('array') && itemOf(shapes, 0).types.has('null');
    return isOneEmptyRow ? this.#list([''], { types, shapes }, path) : undefined;
  }

  #emptyText(wanted: Wanted, path: string, isOptional: boolean): unknown {
    const isNullable = wanted.types.has('null');
    if (!isNullable && !isOptional) return '';
    if (wanted.isFormatted || this.refused?.has(path)) return isNullable ? null : undefined;
    if (wanted.refusesEmpty) return isNullable ? null : '';
    this.doubtful.add(path);
    return '';
  }

  #object(fields: ReadonlyMap<string, unknown>, wanted: Wanted, path: string): unknown {
    const shapes = branchesFor(wanted.shapes, fields);
    const entries: [string, unknown][] = [];
    for (const [name, field] of fields) {
      const isOptional = !shapes.some((shape) => shape.requires(name));
      const value = this.read(field, fieldOf(shapes, name), below(path, name), isOptional);
      if (isPlainObject(value) && isForbidden(name, value))
        throw new Unreadable(below(path, name), FORBIDDEN_KEY);
      if (value !== undefined) entries.push([name, value]);
    }
    return Object.fromEntries(entries);
  }

  /**
   * An empty item keeps its place if others follow, or they would move to other rows. Among `values`, `undefined`
   * is a file input that was left empty.
   */
  #list(values: readonly unknown[], { shapes }: Pick<Wanted, 'shapes' | 'types'>, path: string): unknown {
    if (values.length > 0 && values.every((item) => item === undefined)) return undefined;
    // One value is a list of one, which has no end if the items are such lists too.
    if (++this.#openLists > this.limits.bodyDepth) throw new Unreadable(path, tooDeep(this.limits));
    const items = values.map((item, index) => {
      const wanted = itemOf(shapes, index);
      return item === undefined && wanted.types.has('null')
        ? null
        : this.read(item, wanted, below(path, index));
    });
    this.#openLists--;
    while (items.length > 0 && items.at(-1) === undefined) items.pop();
    return items;
  }

  #group(group: Group, wanted: Wanted, path: string, isOptional: boolean): unknown {
    const { own, appended, keyed } = group;
    if (keyed.size === 0 && appended.length === 0)
      return this.read(own.length === 1 ? own[0] : own, wanted, path, isOptional);
    // An empty hidden field stands for the whole when none of its parts is sent.
    const unkeyed = (own.length === 1 && own[0] === '' ? [] : own).concat(appended);
    const keys = [...keyed.keys()];
    const { types } = wanted;
    const isList =
      keys.every((key) => INDEX.test(key)) &&
      (types.has('array') ||
        keys.length === 0 ||
        (!types.has('object') && keys.every((_, at) => keyed.has(`${at}`))));
    if (isList) return this.#list(this.#inOrder(keyed, wanted, path).concat(unkeyed), wanted, path);
    if (unkeyed.length > 0) throw new Unreadable(path, 'was sent both as a value and as an object');
    return this.#object(new Map([...keyed].map(([key, part]) => [key, simplest(part)])), wanted, path);
  }

  /** Items by their indexes. A gap is null or is refused, since closing it would move the later items. */
  #inOrder(keyed: ReadonlyMap<string, Group>, { shapes }: Wanted, path: string): unknown[] {
    const items: unknown[] = [];
    for (const key of [...keyed.keys()].sort((a, b) => a.length - b.length || (a < b ? -1 : 1))) {
      while (items.length < Number(key)) {
        const { types } = itemOf(shapes, items.length);
        if (!types.has('null') || ++this.#filledGaps > Math.min(this.limits.formFields, MAX_GAPS))
          throw new Unreadable(
            path,
            `has no item at index ${items.length}: number the items from 0, with no gaps`,
          );
        items.push(null);
      }
      items.push(simplest(keyed.get(key)!));
    }
    return items;
  }

  #textOf(upload: Upload, path: string): string {
    const { bodySize } = this.limits;
    if ((this.#jsonBytes += upload.size) > bodySize)
      throw new Unreadable(path, `is JSON of more than ${bodySize} bytes (limits.bodySize)`);
    return textNow(upload);
  }

  /** JSON has types of its own, so nothing within it is coerced. */
  #fromJson(text: string, wanted: Wanted, path: string): unknown {
    const hasLongDigits = /(?<![.\d])\d{16}/.test(text);
    const inspect = (value: unknown, depth: number): void => {
      if (hasLongDigits && Number.isInteger(value) && !Number.isSafeInteger(value))
        throw new Unreadable(path, 'has an integer that would be rounded');
      if (typeof value !== 'object' || value === null) return;
      if (depth >= this.limits.bodyDepth) throw new Unreadable(path, tooDeep(this.limits));
      for (const [key, child] of Object.entries(value)) {
        if (isForbidden(key, child)) throw new Unreadable(path, FORBIDDEN_KEY);
        inspect(child, depth + 1);
      }
    };
    let data: unknown;
    try {
      data = JSON.parse(text);
    } catch {
      throw new Unreadable(path, 'is not valid JSON');
    }
    inspect(data, path.split('.').length);
    return takesOnlyLists(wanted) && data !== null && !Array.isArray(data) ? [data] : data;
  }
}

function isForbidden(key: string, value: unknown): boolean {
  return (
    key === '__proto__' || (key === 'constructor' && Object.hasOwn(Object(value) as object, 'prototype'))
  );
}

/** A group that is one value is that value, so that it can serve as a union's tag. */
function simplest(group: Group): unknown {
  return group.own.length === 1 && group.keyed.size + group.appended.length === 0 ? group.own[0] : group;
}

function takesOnlyLists({ types }: Wanted): boolean {
  return types.has('array') && types.size === (types.has('null') ? 2 : 1);
}

/** Whether it is a list of files, or of something that may be files. */
function takesFiles(wanted: Wanted): boolean {
  const { types } = itemOf(wanted.shapes, 0);
  return wanted.types.has('array') && (types.size === 0 || types.has('upload') || types.has('file'));
}
