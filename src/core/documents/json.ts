import { getOwn, isPlainObject, setOwn } from '../built-in-objects.js';
import { guarded } from '../compose/callback.js';
import { ConversionError } from '../conversion-error.js';
import type { Converter, Given, JsonValue } from '../converter.js';
import { scalar } from '../define.js';
import { parseOrdinaryJson } from '../formats/json-text.js';
import { checkedOptions } from '../options.js';
import { shorten } from '../preview.js';
import { refusal, wrongType } from '../refusals.js';
import { unwrapping } from '../traits.js';
import { copyJson, isSoundJson, sameJson } from './json-value.js';
import { under } from './path.js';
import type { SchemaResult, StandardSchema } from './standard-schema.js';

/**
 * Any JSON. Its insides are `unknown`, because a recursive type overflows TypeORM's types for filters and updates.
 *
 * @example
 * const settings: Json = { theme: 'dark', columns: [1, 2] };
 */
export type Json = null | boolean | number | string | unknown[] | { [key: string]: unknown };

/**
 * Plain JSON. What JSON cannot hold, such as a `Date` or a `Map`, is refused. A `schema` checks each write and read;
 * it may fill in defaults, but the keys that it strips are kept.
 *
 * @example
 * const settings = c.json({ schema: z.object({ theme: z.enum(['light', 'dark']) }) });
 */
export function json<T = Json>(options?: {
  readonly schema?: StandardSchema<unknown, T>;
}): Converter<Given<T>, JsonValue>;
export function json(options?: { readonly schema?: StandardSchema }): Converter<unknown, JsonValue> {
  const { schema } = checkedOptions('json', options, { schema: ['object', 'function'] });
  const validate = schema === undefined ? undefined : validator(schema);
  const check = (value: unknown): JsonValue => {
    if (value === undefined) throw wrongType(value, 'a JSON value');
    return copyJson(value);
  };
  const decode = validate ? (stored: unknown) => validate(check(stored), 'read') : check;
  const storage = { kind: 'json' } as const;
  // What a driver has just parsed is shared with nobody.
  const adopt = validate ? decode : (parsed: unknown) => (isSoundJson(parsed) ? parsed : check(parsed));
  return scalar<unknown, JsonValue>({
    storage,
    queryable: 'equality',
    shape: { isPlainJson: true },
    encode: validate ? (model) => validate(check(model), 'write') : check,
    decode,
    reader(source) {
      const read = unwrapping(storage, source.origin === 'column' && source.unwrapper ? adopt : decode)(source);
      return source.isJsonText && !validate ? (raw) => parseOrdinaryJson(raw) ?? read(raw) : read;
    },
    equals: (a, b) => sameJson(a, b),
    snapshot: check,
  });
}

type Direction = 'read' | 'write';

function validator(schema: StandardSchema): (value: JsonValue, direction: Direction) => JsonValue {
  const standard = (schema as Partial<StandardSchema> | null)?.['~standard'];
  if (typeof standard?.validate !== 'function') {
    throw refusal('INVALID_DEFINITION', schema, 'a Standard Schema', 'Pass one from Zod, Valibot or the like.');
  }
  const validate = guarded('the schema', (value: JsonValue) => standard.validate(value) as SchemaResult<unknown>);
  return (value, direction) => {
    const result = validate(value);
    if (!result.issues) return reconcile(value, copyJson(result.value), direction);
    const [{ message, path = [] } = { message: 'no reason given' }] = result.issues;
    const problem = `Found a value that the schema rejects (${shorten(message)}). Correct the value or the schema.`;
    const keys = path.map((segment) => (typeof segment === 'object' ? segment.key : segment));
    throw under(
      new ConversionError('VALIDATION_FAILED', problem, { cause: result.issues }),
      ...keys.map((key) => (typeof key === 'number' ? key : String(key))),
    );
  };
}

/** Puts back the keys that a schema stripped. A write that it would alter is refused, as it would not read back. */
function reconcile(given: JsonValue, output: JsonValue, direction: Direction): JsonValue {
  const child = (key: string | number, before: unknown, after: unknown): JsonValue => {
    try {
      return after === undefined
        ? (before as JsonValue)
        : reconcile(before as JsonValue, after as JsonValue, direction);
    } catch (error) {
      throw under(error, key);
    }
  };
  if (Array.isArray(given) && Array.isArray(output) && given.length === output.length) {
    return given.map((item, index) => child(index, item, output[index]));
  }
  if (isPlainObject(given) && isPlainObject(output)) {
    for (const key of Object.keys(given)) setOwn(output, key, child(key, given[key], getOwn(output, key)));
    return output;
  }
  if (given === output || direction === 'read') return output;
  const advice = 'Parse the value with the schema before saving it, or map it with converter().';
  throw refusal('VALIDATION_FAILED', given, 'a value that the schema leaves as it is', advice);
}
