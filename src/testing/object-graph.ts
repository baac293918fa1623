import { isBytes, isDate, isPlainObject, tagOf } from '../core/built-in-objects.js';
import { formatPath, type PathSegment } from '../core/conversion-error.js';
import { preview } from '../core/preview.js';

type Part = readonly [PathSegment, unknown];

/** Where two values visibly differ. `#private` fields show through getters, `toString`, `toJSON` and `equals`. */
export function differenceBetween(
  a: unknown,
  b: unknown,
  path: PathSegment[] = [],
  seen = new Set(),
): string | undefined {
  const here = path.length === 0 ? '' : `at ${formatPath(path)}, `;
  const differs = `${here}${preview(a)} became ${preview(b)}`;
  if (!isObject(a) || !isObject(b)) return a === b || Object.is(a, b) ? undefined : differs;
  if (a === b || seen.has(a)) return undefined;
  if (tagOf(a) !== tagOf(b) || (!isPlainObject(a) && !isBytes(a) && a.constructor !== b.constructor)) return differs;
  const { equals } = a as { equals?: unknown };
  if (!isPlainObject(a) && typeof equals === 'function' && !equals.call(a, b))
    return `${here}its own equals() is false`;

  const inner = new Set([...seen, a]);
  if (tagOf(a) === 'Set') {
    const [items, others] = [[...(a as Set<unknown>)], [...(b as Set<unknown>)]];
    const isKept = (item: unknown): boolean => others.some((other) => !differenceBetween(item, other, path, inner));
    return items.every(isKept) && others.length <= items.length ? undefined : `${here}the items of a Set changed`;
  }
  const isView = path.length > 0 && typeof path.at(-1) === 'string' && String(path.at(-1)).endsWith('()');
  const [first, second] = [new Map(visibleParts(a, isView)), new Map(visibleParts(b, isView))];
  for (const key of new Set([...first.keys(), ...second.keys()])) {
    const difference = differenceBetween(first.get(key), second.get(key), [...path, key], inner);
    if (difference) return difference;
  }
  return undefined;
}

/** The first object that can change and is reachable from both values. */
export function sharedState(model: unknown, snapshot: unknown): string | undefined {
  const inSnapshot = reachable(snapshot);
  for (const [object, path] of reachable(model)) {
    if (inSnapshot.has(object) && canChange(object)) return path.length === 0 ? 'the whole object' : formatPath(path);
  }
  return undefined;
}

function reachable(value: unknown, path: PathSegment[] = [], found = new Map<object, PathSegment[]>()): typeof found {
  if (!isObject(value) || found.has(value)) return found;
  found.set(value, path);
  if (isBytes(value)) return found.set(value.buffer, path);
  for (const [key, part] of ownParts(value)) reachable(part, [...path, key], found);
  return found;
}

/** Built-in containers change even when frozen. An instance that shows no writable state is taken to be immutable. */
function canChange(value: object): boolean {
  if (isDate(value) || isBytes(value) || ['Set', 'Map', 'ArrayBuffer'].includes(tagOf(value))) return true;
  if (Array.isArray(value) || isPlainObject(value)) return !Object.isFrozen(value);
  const own = Object.values(Object.getOwnPropertyDescriptors(value));
  return (
    own.some(({ writable }) => writable) ||
    accessorsOf(value).some(([, descriptor]) => 'set' in descriptor && descriptor.set !== undefined)
  );
}

function ownParts(value: object): Part[] {
  if (tagOf(value) === 'Set') return [...(value as Set<unknown>)].map((item, index) => [index, item]);
  if (tagOf(value) === 'Map') return [...(value as Map<unknown, unknown>)].map(([key, item]) => [String(key), item]);
  return Array.isArray(value) ? [...value.entries()] : Object.entries(value);
}

/** A getter may return a fresh instance of its own class without end, so what a getter returns shows only its text. */
function visibleParts(value: object, isView: boolean): Part[] {
  if (isDate(value)) return [['getTime()', value.getTime()]];
  if (isBytes(value)) return [...value.entries(), ['length', value.length]];
  if (Array.isArray(value)) return [...ownParts(value), ['length', value.length]];
  if (isPlainObject(value) || tagOf(value) === 'Map') return ownParts(value);
  const call = (method: unknown): unknown => {
    try {
      return typeof method === 'function' ? method.call(value) : undefined;
    } catch {
      return undefined;
    }
  };
  const text: Part = ['toString()', call(Reflect.get(value, 'toString'))];
  if (isView) return [...ownParts(value), text];
  const getters = accessorsOf(value).map(([key, descriptor]): Part => [
    `${key}()`,
    call(Reflect.get(descriptor, 'get')),
  ]);
  return [text, ['toJSON()', call(Reflect.get(value, 'toJSON'))], ...getters, ...ownParts(value)];
}

function accessorsOf(value: object): [string, PropertyDescriptor][] {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === null || Object.getPrototypeOf(prototype) === null) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(prototype));
  return [...own.filter(([, descriptor]) => 'get' in descriptor), ...accessorsOf(prototype)];
}

function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}
