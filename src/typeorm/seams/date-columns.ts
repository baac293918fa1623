import { override } from '../../core/override.js';
import { invalidDefinition } from '../../core/refusals.js';
import { codecOf } from '../adopted.js';
import { mainEntityOf, type Column, type Seam } from '../internals.js';

/**
 * Keeps the dates that the database fills in UTC in a Postgres column without a time zone.
 *
 * Rests on: it fills them with the default `now()` and with `= CURRENT_TIMESTAMP` in an UPDATE. In such a
 * column both give the session's local time.
 */
export const dateColumns: Seam = {
  column(column, { handler, converter }) {
    const isFilled = column.isCreateDate || column.isUpdateDate || column.isDeleteDate;
    if (isFilled && handler.now === undefined) {
      throw invalidDefinition(
        'Found a create, update or delete date that is not stored as a timestamp, which is what the database writes ' +
          'there. Build its converter on timestamp(), or set the value in a listener.',
      );
    }
    const now = isFilled || converter.storage.kind === 'timestamp' ? utcNowFor(column) : undefined;
    const preset: unknown = now && typeof column.default === 'function' ? column.default() : undefined;
    if (typeof preset === 'string' && /^(?:now\(\)|current_timestamp(?:\(\d\))?)$/i.test(preset))
      column.default = () => now as string;
  },

  install({ builders }) {
    for (const builder of [builders.update, builders.softDelete]) {
      override(
        builder,
        'createUpdateExpression',
        (original) =>
          function () {
            const { updateDateColumn, deleteDateColumn } = mainEntityOf(this) ?? {};
            return [updateDateColumn, deleteDateColumn].reduce((sql, column) => {
              const now = column && utcNowFor(column);
              if (!now) return sql;
              const assignment = `${this.escape(column.databaseName)} = `;
              return sql.replace(`${assignment}CURRENT_TIMESTAMP`, () => assignment + now);
            }, original.call(this));
          },
      );
    }
  },
};

function utcNowFor(column: Column): string | undefined {
  const codec = codecOf(column);
  const isZoneless = codec?.dialect.name === 'postgres' && !codec.handler.columnType.name.endsWith('with time zone');
  return isZoneless ? codec.handler.now : undefined;
}
