import { DOUBLE_DIGITS } from '../../core/base/decimal.js';
import { spellUuid } from '../../core/base/uuid.js';
import type { Storage, StorageKind } from '../../core/converter.js';
import { refusal } from '../../core/refusals.js';
import { lossyColumnType } from '../column-type.js';
import type { ColumnType, Dialect, TypeHandler } from '../dialect.js';
import { COLUMN, fragment } from '../sql-fragment.js';
import { DOLLAR_QUOTED_TEXT, ESCAPED_TEXT, tokenPattern } from '../sql-tokens.js';
import { inTextColumn } from '../text-column.js';
import { bytesHandler } from './bytes.js';
import { dateHandler, timeHandler, timestampHandler } from './dates.js';
import { arrayHas, field, listHas } from './inside-values.js';
import { asJsonb, jsonHandler } from './json.js';
import { boolHandler, decimalHandler, int64Handler, numberHandler } from './numbers.js';
import { postgresRetyping } from './retyping.js';
import { sentAsText, textHandler, withEscapedBackslashes } from './text.js';
import { packing } from './packing.js';

interface Kind {
  /** The type that is chosen, then others that an application may declare. */
  readonly types: readonly [string, ...string[]];
  readonly handler: (columnType: ColumnType, storage: Storage) => TypeHandler;
}

const INTEGER_TYPES = ['smallint', 'integer', 'bigint'];
const TEXT_TYPES = ['text', 'varchar', 'character varying', 'character', 'citext', 'enum'];

const KINDS: Record<StorageKind, Kind> = {
  text: { types: ['text', 'uuid'], handler: (type) => (type.name === 'uuid' ? uuidText(type) : textHandler(type)) },
  int: { types: ['integer', ...INTEGER_TYPES, 'numeric', 'double precision'], handler: numberHandler },
  safeInt: { types: ['bigint', ...INTEGER_TYPES, 'numeric', 'double precision'], handler: numberHandler },
  int64: { types: ['bigint', ...INTEGER_TYPES, 'numeric'], handler: int64Handler },
  float: { types: ['double precision', 'numeric'], handler: numberHandler },
  decimal: {
    types: ['numeric', 'double precision'],
    handler: (type, { precision = Infinity }) => decimalHandler(type, precision),
  },
  bool: { types: ['boolean'], handler: boolHandler },
  bytes: { types: ['bytea'], handler: bytesHandler },
  uuid: { types: ['uuid'], handler: (type) => sentAsText(type) },
  timestamp: { types: ['timestamp with time zone', 'timestamp without time zone'], handler: timestampHandler },
  dateTime: { types: ['timestamp', 'timestamp without time zone'], handler: timestampHandler },
  date: { types: ['date'], handler: dateHandler },
  time: { types: ['time', 'time without time zone'], handler: timeHandler },
  json: { types: ['jsonb', 'json'], handler: jsonHandler },
};

export const postgres: Dialect = {
  name: 'postgres',
  hasArrays: true,
  hasEnumTypes: true,
  hasSizedTypes: true,
  hasDefaultKeyword: true,
  hasTextProtocol: true,
  tokens: tokenPattern(ESCAPED_TEXT, DOLLAR_QUOTED_TEXT),
  nestsComments: true,
  retyping: postgresRetyping,
  uuidType: 'uuid',
  unambiguous: withEscapedBackslashes,
  packing,
  keepsText: ({ name }) => /char|text|enum/.test(name),
  memberCondition: (literals) => [COLUMN, ` IN (${literals.join(', ')})`],
  field: (document, path, storage) => [field(document, path, storage), postgres.handlerFor(storage)],
  arrayHas,
  listHas,
  jsonContains: (document, part) => fragment`CAST(${document} AS JSONB) @> ${asJsonb(part)}`,
  handlerFor(storage, declared) {
    const { types, handler } = KINDS[storage.kind];
    const { maxLength: length, precision, scale } = storage;
    const natural = { name: length === undefined ? types[0] : 'varchar', length, precision, scale };
    if (!declared) return handler(natural, storage);
    if (TEXT_TYPES.includes(declared.name) && storage.kind !== 'bytes') {
      return inTextColumn(storage, textHandler(declared));
    }
    if (types.includes(declared.name) && !wouldRound(storage, declared)) return handler(declared, storage);
    throw lossyColumnType(declared, natural);
  },
};

function wouldRound({ kind, precision = 0, scale = 0 }: Storage, declared: ColumnType): boolean {
  if (declared.name === 'double precision') return precision > DOUBLE_DIGITS;
  if (declared.name !== 'numeric' || declared.precision === undefined) return false;
  return kind === 'float' || (declared.scale ?? 0) < scale;
}

/** Text in a uuid column, which would respell any other form of a UUID. */
function uuidText(columnType: ColumnType): TypeHandler<string> {
  return sentAsText(columnType, (text: string) => {
    if (spellUuid(text) === text) return text;
    throw refusal('INVALID_FORMAT', text, 'a UUID in lower case with hyphens', 'Build the converter on uuid().');
  });
}
