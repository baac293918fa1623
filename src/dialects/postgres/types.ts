import { spellUuid } from '../../core/base/uuid.js';
import type { Storage, StorageKind } from '../../core/converter.js';
import { sqlDateTime } from '../../core/formats/moment.js';
import { refusal } from '../../core/refusals.js';
import { parseColumnType, unfitColumnType } from '../column-type.js';
import type { ColumnType, TypeHandler } from '../dialect.js';
import { inTextColumn, timestampsAsText } from '../text-column.js';
import { bytesHandler } from './bytes.js';
import { dateHandler, timeHandler, timestampHandler } from './dates.js';
import { asJsonb, jsonHandler } from './json.js';
import { boolHandler, NUMBER_TYPES, numberHandler, numeralsAsText } from './numbers.js';
import { ownTypeHandler, sentAsText, textHandler } from './text.js';

interface Kind {
  /** The type that is chosen, then others that can hold some values of the kind. */
  readonly types: readonly [string, ...string[]];
  readonly handler: (columnType: ColumnType, storage: Storage) => TypeHandler;
}

export const TEXT_TYPES = ['text', 'varchar', 'character varying', 'character', 'citext', 'enum'];
const [ZONED, ZONELESS] = ['timestamp with time zone', 'timestamp without time zone'] as const;

const KINDS: Record<StorageKind, Kind> = {
  text: { types: ['text', 'uuid'], handler: (type) => (type.name === 'uuid' ? uuidText(type) : textHandler(type)) },
  int: { types: ['integer', ...NUMBER_TYPES], handler: numberHandler },
  safeInt: { types: ['bigint', ...NUMBER_TYPES], handler: numberHandler },
  int64: { types: ['bigint', ...NUMBER_TYPES], handler: numberHandler },
  float: { types: ['double precision', ...NUMBER_TYPES], handler: numberHandler },
  decimal: { types: ['numeric', ...NUMBER_TYPES], handler: numberHandler },
  bool: { types: ['boolean', ...NUMBER_TYPES], handler: boolHandler },
  bytes: { types: ['bytea'], handler: bytesHandler },
  uuid: { types: ['uuid'], handler: (type) => sentAsText(type) },
  timestamp: { types: [ZONED, 'timestamp', ZONELESS, 'date'], handler: timestampHandler },
  dateTime: { types: ['timestamp', ZONELESS, 'date'], handler: timestampHandler },
  date: { types: ['date', ZONELESS, ZONED], handler: dateHandler },
  time: { types: ['time', 'time without time zone'], handler: timeHandler },
  json: { types: ['jsonb', 'json'], handler: jsonHandler },
};

const ALIASES = new Map(
  Object.entries({
    smallint: ['int2', 'smallserial', 'serial2'],
    integer: ['int', 'int4', 'serial', 'serial4'],
    bigint: ['int8', 'bigserial', 'serial8'],
    numeric: ['decimal', 'dec'],
    real: ['float4'],
    'double precision': ['float8'],
    boolean: ['bool'],
    'character varying': ['varchar', 'char varying'],
    character: ['char', 'bpchar'],
    'bit varying': ['varbit'],
    [ZONED]: ['timestamptz'],
    [ZONELESS]: ['timestamp'],
    'time with time zone': ['timetz'],
    'time without time zone': ['time'],
  }).flatMap(([name, aliases]) => aliases.map((alias) => [alias, name])),
);

// The most bits of a float(p) that is a real.
const REAL_BITS = 24;

export function parseType(sql: string, isEnum = false): ColumnType {
  const type = parseColumnType(sql, (name) => ALIASES.get(name.replace(/^pg_catalog\./, '')) ?? name);
  if (type.name === 'float') return { name: (type.precision ?? Infinity) > REAL_BITS ? 'double precision' : 'real' };
  if (type.name === 'character' && !/bpchar/i.test(sql)) return { length: 1, ...type };
  const isBuiltIn = [TEXT_TYPES, ...Object.values(KINDS).map(({ types }) => types)].flat().includes(type.name);
  return isEnum && !isBuiltIn ? { name: 'enum' } : type;
}

export function handlerFor(storage: Storage, declared?: ColumnType): TypeHandler {
  const { kind, maxLength: length, precision, scale, sqlType, zone } = storage;
  if (sqlType !== undefined) return ownTypeHandler(declared ?? parseType(sqlType));
  const { types, handler } = KINDS[kind];
  const name = length !== undefined ? 'varchar' : zone !== undefined ? 'timestamp' : types[0];
  const natural = { name, length, precision, scale };
  if (!declared) return handler(natural, storage);
  if (TEXT_TYPES.includes(declared.name) && kind !== 'bytes') return asText(storage, textHandler(declared));
  if (types.includes(declared.name)) return handler(declared, storage);
  throw unfitColumnType(declared, natural);
}

function asText(storage: Storage, text: TypeHandler<string>): TypeHandler {
  const handler = inTextColumn(storage, text);
  if (storage.zone !== undefined) return timestampsAsText(storage, text, sqlDateTime);
  if (storage.kind === 'json') return { ...handler, comparable: asJsonb };
  return storage.kind === 'decimal' || storage.kind === 'float' ? numeralsAsText(handler) : handler;
}

/** Text in a uuid column, which would respell any other form of a UUID. */
function uuidText(columnType: ColumnType): TypeHandler<string> {
  return sentAsText(columnType, (text: string) => {
    if (spellUuid(text) === text) return text;
    throw refusal('INVALID_FORMAT', text, 'a UUID in lower case with hyphens', 'Build the converter on uuid().');
  });
}

// Between a moment and a wall clock, Postgres goes by the session's zone. A real gains digits that it never had.
const INEXACT_CASTS: Partial<Record<string, readonly string[]>> = {
  [ZONED]: [ZONELESS, 'date'],
  real: ['double precision', 'numeric'],
};

export function castsInexactly({ name: first }: ColumnType, { name: second }: ColumnType): boolean {
  return !!INEXACT_CASTS[first]?.includes(second) || !!INEXACT_CASTS[second]?.includes(first);
}
