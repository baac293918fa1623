import { isBytes, isDate } from '../../core/built-in-objects.js';
import { UnknownEnumValue } from '../../core/enums/unknown-enum-value.js';
import { fromHex, toHex } from '../../core/formats/hex.js';
import { traitsOf } from '../../core/traits.js';
import { columnError, type ColumnCodec } from '../../dialects/column-codec.js';
import type { DriverValue } from '../../dialects/sql-fragment.js';
import { isOperator } from '../filters/find-operators.js';

// TypeORM compares, hashes and binds keys as if they were primitives. Where it does, it is given a token: a string
// that holds the stored key. The random prefix keeps an application's text from passing for one.
const PREFIX = `\0key:${crypto.randomUUID()}:`;

export function isToken(value: unknown): value is string {
  return typeof value === 'string' && value.startsWith(PREFIX);
}

/** Nulls, operators and SQL functions are no keys, and pass through. */
export function toToken(codec: ColumnCodec, model: unknown): unknown {
  if (model == null || typeof model === 'function' || isOperator(model) || isToken(model)) return model;
  const value = writeKey(codec, model);
  return `${PREFIX}${typeof value}:${keyText(value)}`;
}

export function tokenValue(token: string): DriverValue {
  const colon = token.indexOf(':', PREFIX.length);
  const [type, text] = [token.slice(PREFIX.length, colon), token.slice(colon + 1)];
  if (type === 'number') return Number(text);
  if (type === 'bigint') return BigInt(text);
  if (type === 'boolean') return text === 'true';
  return type === 'object' ? fromHex(text) : text;
}

/** The model of a token. Any other value is a model already. */
export function fromToken(codec: ColumnCodec, value: unknown): unknown {
  return isToken(value) ? codec.read(tokenValue(value)) : value;
}

export function keyText(value: DriverValue): string {
  return isBytes(value) ? toHex(value) : String(value);
}

/** Whether an object is the key itself, as opposed to an entity or a map that holds it. */
export function isKeyObject(codec: ColumnCodec, value: unknown): boolean {
  const { modelClass } = traitsOf(codec.converter).model;
  if (typeof modelClass === 'function') return value instanceof modelClass;
  return isDate(value) || isBytes(value) || value instanceof UnknownEnumValue;
}

export function isBareKey(codec: ColumnCodec, value: unknown): boolean {
  return typeof value === 'object' ? isKeyObject(codec, value) : value !== undefined && typeof value !== 'function';
}

export function writeKey(codec: ColumnCodec, model: unknown): DriverValue {
  const value = codec.write(model) as DriverValue;
  if (isBareKey(codec, model)) return value;
  const problem = 'Found a key that is an object of no known class, so it looks like an entity. Use valueObject().';
  throw columnError(codec, 'UNSUPPORTED', problem);
}
