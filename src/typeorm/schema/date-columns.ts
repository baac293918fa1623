import { derive } from '../../core/derive.js';
import { invalidDefinition } from '../../core/refusals.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { conversionOf, type Column, type Entity } from '../conversion.js';
import { entityOf, type Query } from '../query.js';

// The database fills a create, update or delete date with the default `now()`, and with `= CURRENT_TIMESTAMP` in an
// UPDATE. In a Postgres column without a time zone both give the session's local time, where we keep UTC.

const NOW = /^(?:now\(\)|current_timestamp(?:\(\d\))?|datetime\('now'\))$/i;

/** Returns whether the application's clock must fill the column: no SQL knows a strict text, or on SQLite a zone. */
export function applyDateDefault(column: Column, { handler, converter }: ColumnCodec): boolean {
  const { kind, zone, isStrict } = converter.storage;
  const isFilled = column.isCreateDate || column.isUpdateDate || column.isDeleteDate;
  if (isFilled && handler.now === undefined) {
    throw invalidDefinition(
      'Found a create, update or delete date that is not stored as a timestamp, which is what the database writes ' +
        'there. Build its converter on timestamp(), or set the value in a listener.',
    );
  }
  const preset: unknown = typeof column.default === 'function' ? column.default() : undefined;
  const startsNow = typeof preset === 'string' && NOW.test(preset);
  // The default stays as it is then, for other programs and so that an existing table does not change.
  if (kind === 'timestamp' && (zone !== undefined || isStrict)) return isFilled || startsNow;
  if (handler.needsOwnNow && startsNow && (isFilled || kind === 'timestamp'))
    column.default = () => handler.now as string;
  return false;
}

function presentTime(column: Column | undefined): string | undefined {
  const { codec, takesClock } = conversionOf(column) ?? {};
  if (!takesClock) return codec?.handler.needsOwnNow ? codec.handler.now : undefined;
  // No finer than the column, which would refuse the rest.
  const step = 10 ** Math.max(0, 3 - (codec?.handler.columnType.precision ?? 3));
  return codec?.handler.literal(new Date(Math.floor(Date.now() / step) * step).toISOString());
}

/** For an UPDATE, and for the update in an upsert, which says DEFAULT. */
export function withOwnDates(update: string, { mainAlias }: Query, escape: (name: string) => string): string {
  const { updateDateColumn, deleteDateColumn } = entityOf(mainAlias) ?? {};
  if (!updateDateColumn && !deleteDateColumn) return update;
  return [updateDateColumn, deleteDateColumn].reduce((sql, column) => {
    const now = presentTime(column);
    if (!column || now === undefined) return sql;
    const assignment = `${escape(column.databaseName)} = `;
    const replaced = sql.replace(`${assignment}CURRENT_TIMESTAMP`, () => assignment + now);
    return conversionOf(column)?.takesClock
      ? replaced.replace(`${assignment}DEFAULT`, () => assignment + now)
      : replaced;
  }, update);
}

/** The rows of an insert, with the present time as SQL for each such column that they leave out. */
export function withClockValues({ mainAlias }: Query, rows: Entity[]): Entity[] {
  const columns = entityOf(mainAlias)?.columns.filter(
    (column) => conversionOf(column)?.takesClock && !column.isDeleteDate,
  );
  return (columns ?? []).reduce((filled, column) => {
    const [now, path] = [presentTime(column), column.propertyPath.split('.')];
    return filled.map((row) => (column.getEntityValue(row) === undefined ? withValue(row, path, () => now) : row));
  }, rows);
}

/** The application's own object is left as it is. */
function withValue(holder: Entity, [key = '', ...rest]: readonly string[], value: unknown): Entity {
  return derive(holder, { [key]: rest.length > 0 ? withValue((holder[key] ?? {}) as Entity, rest, value) : value });
}
