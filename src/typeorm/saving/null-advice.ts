import { traitsOf } from '../../core/traits.js';
import { codecOf, type Column } from '../conversion.js';

const ADVICE =
  'nullable() and optional() are for the fields of a document, and leave a column NOT NULL. ' +
  'Give the column the option nullable: true instead.';

interface Failure extends Error {
  readonly driverError?: { readonly code?: unknown; readonly table?: unknown; readonly column?: unknown };
}

const NOT_NULL_VIOLATION = '23502';

/** Whether a column's converter takes null while its options do not. */
export function onlySeemsNullable(column: Column): boolean {
  const codec = codecOf(column);
  if (!codec || column.isNullable || column.isArray) return false;
  const { allowsNull, allowsUndefined } = traitsOf(codec.converter).nulls;
  return !!(allowsNull ?? allowsUndefined);
}

/** The real column may take NULL all the same, so nothing is refused: the database's own refusal gains the advice. */
export function withNullAdvice<Result>(running: Promise<Result>, columns: readonly Column[] = []): Promise<Result> {
  if (columns.length === 0) return running;
  return running.catch((error: Failure) => {
    if (columns.some((column) => refusesNullIn(column, error))) error.message += `. ${ADVICE}`;
    throw error;
  });
}

/** Postgres names the column in fields of the error, and SQLite in its message. */
function refusesNullIn({ entityMetadata: { tableName }, databaseName }: Column, failure: Failure): boolean {
  const { code, table, column } = failure.driverError ?? {};
  if (code === NOT_NULL_VIOLATION) return table === tableName && column === databaseName;
  return failure.message.endsWith(`NOT NULL constraint failed: ${tableName}.${databaseName}`);
}
