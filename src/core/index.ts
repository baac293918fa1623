export type {
  Converter,
  EnumConverter,
  JsonValue,
  ModelOf,
  Queryable,
  Storage,
  StorageKind,
  StoredOf,
} from './converter.js';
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
export { branded } from './compose/branded.js';
export { normalized } from './compose/normalized.js';
export { nullAs } from './compose/null-as.js';
export { valueObject } from './compose/value-object.js';
export { withFallback } from './compose/with-fallback.js';
export { withLegacy } from './compose/with-legacy.js';

export { enumAsInt } from './enums/enum-as-int.js';
export { enumAsString } from './enums/enum-as-string.js';
export { flagsAsInt, flagsAsString } from './enums/flags.js';
export { UnknownEnumValue } from './enums/unknown-enum-value.js';

export { nullable, optional } from './documents/absent.js';
export { array } from './documents/array.js';
export { json, type Json } from './documents/json.js';
export { object } from './documents/object.js';
export type { StandardSchema } from './documents/standard-schema.js';
export { delimited } from './documents/delimited.js';
export { fromJson, schemaOf, toJson } from './documents/http.js';
export { record } from './documents/record.js';
export { set } from './documents/set.js';
export { union } from './documents/union.js';

export { bigintAsBytes, bytesAsBase64, uuidAsBytes } from './existing/binary.js';
export { boolAsInt, boolAsString } from './existing/booleans.js';
export { dateAsBinary, dateAsEpoch, dateAsString, dateAsTicks } from './existing/dates.js';
export { bigintAsDecimal, numberAsDecimal } from './existing/decimals.js';
export { decimalAsInt, numberAsString } from './existing/numbers.js';
export { sqlType } from './existing/sql-type.js';
export { temporal } from './existing/temporal.js';
export { url } from './existing/url.js';
export { uuidAsString } from './existing/uuid-text.js';
