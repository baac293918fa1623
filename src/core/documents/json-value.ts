import { checkFinite } from '../base/float.js';
import { getOwn, isPlainObject, setOwn } from '../built-in-objects.js';
import { ConversionError, type PathSegment } from '../conversion-error.js';
import type { JsonValue } from '../converter.js';
import { checkText, isWellFormed } from '../formats/unicode.js';
import { refusal } from '../refusals.js';
import { under } from './path.js';

export const MAX_DEPTH = 500;

export function tooDeep(): ConversionError {
  const problem = `Found more than ${MAX_DEPTH} levels of nesting, expected at most that many. Flatten the document.`;
  return new ConversionError('TOO_DEEP', problem);
}

/** A checked deep copy. As in an `optional` field, a property that is `undefined` counts as absent. */
export function copyJson(value: unknown): JsonValue {
  if (isSoundJson(value)) return cloneJson(value);
  const trail: Trail = { containers: [], segments: [] };
  try {
    return copy(value, trail);
  } catch (error) {
    throw under(error, ...trail.segments);
  }
}

/** A quick test that passes most plain JSON. The rest is for `copy` to respell or refuse. */
export function isSoundJson(value: unknown, depth = 0): value is JsonValue {
  if (typeof value === 'string') return isWellFormed(value);
  if (typeof value === 'number') return Number.isFinite(value) && !Object.is(value, -0);
  if (typeof value !== 'object' || value === null) return typeof value === 'boolean' || value === null;
  if (depth === MAX_DEPTH) return false;
  if (Array.isArray(value)) {
    for (const item of value) if (!isSoundJson(item, depth + 1)) return false;
    return true;
  }
  if (Object.getPrototypeOf(value) !== Object.prototype) return false;
  for (const key in value)
    if (!isWellFormed(key) || !isSoundJson((value as Record<string, unknown>)[key], depth + 1)) return false;
  return true;
}

function cloneJson(value: JsonValue): JsonValue {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(cloneJson);
  const result = { ...value };
  for (const key in result) {
    const child = result[key];
    if (typeof child === 'object' && child !== null) setOwn(result, key, cloneJson(child));
  }
  return result;
}

/** The way from the root to the value being copied. After a failure it is left pointing there. */
interface Trail {
  readonly containers: object[];
  readonly segments: PathSegment[];
}

function copy(value: unknown, trail: Trail): JsonValue {
  if (typeof value === 'string') return checkText(value);
  if (typeof value === 'number') return checkFinite(value);
  if (typeof value === 'boolean' || value === null) return value;
  if (!Array.isArray(value) && !isPlainObject(value)) {
    throw refusal(
      'NOT_JSON',
      value,
      'plain JSON',
      'Describe the document with object() and a converter for each field.',
    );
  }
  const depth = trail.containers.push(value) - 1;
  if (depth === MAX_DEPTH) throw cycleIn(trail) ?? tooDeep();
  const result = Array.isArray(value) ? copyItems(value, trail, depth) : copyEntries(value, trail, depth);
  trail.containers.pop();
  if (trail.segments.length > depth) trail.segments.pop();
  return result;
}

function copyItems(items: readonly unknown[], trail: Trail, depth: number): JsonValue[] {
  const result: JsonValue[] = [];
  for (const item of items) {
    trail.segments[depth] = result.length;
    result.push(copy(item, trail));
  }
  return result;
}

function copyEntries(entries: Record<string, unknown>, trail: Trail, depth: number): Record<string, JsonValue> {
  const result: Record<string, JsonValue> = {};
  for (const key of Object.keys(entries)) {
    trail.segments[depth] = key;
    if (entries[key] !== undefined) setOwn(result, checkText(key), copy(entries[key], trail));
  }
  return result;
}

/** Looked for only at the depth limit, which every cycle reaches, so that sound documents pay nothing. */
function cycleIn({ containers, segments }: Trail): ConversionError | undefined {
  const repeat = containers.findIndex((container, index) => containers.indexOf(container) < index);
  if (repeat < 0) return undefined;
  segments.length = repeat;
  return new ConversionError('NOT_JSON', 'Found a circular reference, expected plain JSON. Store an id instead.');
}

/** Ignores key order. What is not plain JSON equals nothing else, so that saving it is tried, and refused. */
export function sameJson(a: unknown, b: unknown, depth = 0): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object') return false;
  if (depth === MAX_DEPTH) throw tooDeep();
  if (Array.isArray(a)) return Array.isArray(b) && sameItems(a, b, (x, y) => sameJson(x, y, depth + 1));
  return isPlainObject(a) && isPlainObject(b) && sameEntries(a, b, (x, y) => sameJson(x, y, depth + 1));
}

export function sameItems<Item>(a: readonly Item[], b: readonly Item[], same: (a: Item, b: Item) => boolean): boolean {
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) {
    if (!same(a[index] as Item, b[index] as Item)) return false;
  }
  return true;
}

/** `same` is asked only about keys that both have. */
export function sameEntries(
  a: Readonly<Record<string, unknown>>,
  b: Readonly<Record<string, unknown>>,
  same: (a: unknown, b: unknown) => boolean,
): boolean {
  for (const key of Object.keys(a)) {
    const [first, second] = [a[key], getOwn(b, key)];
    if (first === undefined || second === undefined ? first !== second : !same(first, second)) return false;
  }
  return Object.keys(b).every((key) => Object.hasOwn(a, key) || b[key] === undefined);
}

/** The same text for values that differ only in key order. */
export function canonicalJson(value: JsonValue): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join()}]`;
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key] as JsonValue)}`).join()}}`;
}
