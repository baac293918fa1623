import { ConversionError, failingWith, partsOf } from '../conversion-error.js';
import type { Converter, Given, JsonValue } from '../converter.js';
import { traitsOf } from '../traits.js';
import { jsonWriter, REQUEST } from './json-spelling.js';
import type { SchemaResult, StandardSchema } from './standard-schema.js';

/**
 * A model as it is spelled inside a stored document, for an HTTP response.
 *
 * @example
 * c.toJson(c.int64(), 9007199254740993n); // '9007199254740993'
 */
export function toJson<Model>(converter: Converter<Model>, model: Given<Model>): JsonValue {
  return jsonWriter(converter)(model) ?? null;
}

/**
 * The model for what `toJson` gives. Each value must have its JSON type, and no fallback applies.
 *
 * @example
 * c.fromJson(c.int64(), '9007199254740993'); // 9007199254740993n
 */
export function fromJson<Model>(converter: Converter<Model>, json: unknown): Model {
  return failingWith({ operation: 'write' }, traitsOf(converter).reader(REQUEST))(json);
}

/**
 * `fromJson` as a Standard Schema, for a framework that validates requests with one.
 *
 * @example
 * c.schemaOf(c.int())['~standard'].validate(7); // { value: 7 }
 */
export function schemaOf<Model>(converter: Converter<Model>): StandardSchema<JsonValue, Model> {
  const read = traitsOf(converter).reader(REQUEST);
  const validate = (json: unknown): SchemaResult<Model> => {
    try {
      return { value: read(json) };
    } catch (error) {
      if (!(error instanceof ConversionError)) throw error;
      return { issues: [{ message: partsOf(error).problem, path: partsOf(error).segments }] };
    }
  };
  return { '~standard': { version: 1, vendor: 'orm-converters', validate } };
}
