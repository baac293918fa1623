export type { Converter, EnumConverter, ModelOf, Queryable, Storage, StorageKind, StoredOf } from './converter.js';
export { ConversionError, type ConversionErrorCode } from './conversion-error.js';

export { bool } from './base/bool.js';
export { bytes } from './base/bytes.js';
export { dateOnly } from './base/date-only.js';
export { decimal } from './base/decimal.js';
export { float } from './base/float.js';
export { int, int64, safeInt } from './base/integers.js';
export { text } from './base/text.js';
export { timeOnly } from './base/time-only.js';
export { timestamp } from './base/timestamp.js';
export { uuid } from './base/uuid.js';

export { converter, type Mapping } from './compose/mapped.js';
export { valueObject } from './compose/value-object.js';

export { enumAsInt } from './enums/enum-as-int.js';
export { enumAsString } from './enums/enum-as-string.js';
export { UnknownEnumValue } from './enums/unknown-enum-value.js';

export { nullable, optional } from './documents/absent.js';
export { array } from './documents/array.js';
export { json } from './documents/json.js';
export type { JsonValue } from './documents/json-value.js';
export { object } from './documents/object.js';
export type { StandardSchema } from './documents/standard-schema.js';
