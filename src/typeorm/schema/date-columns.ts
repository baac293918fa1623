import { invalidDefinition } from '../../core/refusals.js';
import type { ColumnCodec } from '../../dialects/column-codec.js';
import { codecOf, type Column } from '../conversion.js';
import { entityOf, type Query } from '../query.js';

// The database fills a create, update or delete date with the default `now()`, and with `= CURRENT_TIMESTAMP` in an
// UPDATE. In a Postgres column without a time zone both give the session's local time, where we keep UTC.

export function applyDateDefault(column: Column, { handler, converter }: ColumnCodec): void {
  const isFilled = column.isCreateDate || column.isUpdateDate || column.isDeleteDate;
  if (isFilled && handler.now === undefined) {
    throw invalidDefinition(
      'Found a create, update or delete date that is not stored as a timestamp, which is what the database writes ' +
        'there. Build its converter on timestamp(), or set the value in a listener.',
    );
  }
  if (!handler.needsOwnNow || !(isFilled || converter.storage.kind === 'timestamp')) return;
  const preset: unknown = typeof column.default === 'function' ? column.default() : undefined;
  if (typeof preset === 'string' && /^(?:now\(\)|current_timestamp(?:\(\d\))?)$/i.test(preset))
    column.default = () => handler.now as string;
}

export function withUtcDates(update: string, { mainAlias }: Query, escape: (name: string) => string): string {
  const { updateDateColumn, deleteDateColumn } = entityOf(mainAlias) ?? {};
  return [updateDateColumn, deleteDateColumn].reduce((sql, column) => {
    const handler = codecOf(column)?.handler;
    if (!column || !handler?.needsOwnNow) return sql;
    const assignment = `${escape(column.databaseName)} = `;
    return sql.replace(`${assignment}CURRENT_TIMESTAMP`, () => `${assignment}${handler.now}`);
  }, update);
}
