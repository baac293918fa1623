import { sameItems } from '../../core/documents/json-value.js';
import { columnCodec } from '../../dialects/column-codec.js';
import { formatColumnType } from '../../dialects/column-type.js';
import type { ColumnType } from '../../dialects/dialect.js';
import { storedMembers } from '../../dialects/member-check.js';
import { quoteText } from '../../dialects/quoting.js';
import type { ConvertOptions } from '../options.js';
import type { PostgresColumn } from './catalogue.js';

export interface NewType {
  readonly type: ColumnType;
  readonly sqlType: string;
  readonly obstacles: readonly string[];
  /** Statements to run before the column changes, and after. */
  readonly before: readonly string[];
  readonly after: readonly string[];
  /** The enum type that those make again. */
  readonly renewed?: string;
}

/**
 * A native enum stays one under its name, if the new converter is an enum that is stored as text. One of numbers, as plain
 * TypeORM makes it, stays only if the entity asks for that.
 */
export function newTypeOf(column: PostgresColumn, { to, keepType }: ConvertOptions, isDeclaredEnum: boolean): NewType {
  const { nativeEnum, dialect, location } = column;
  const kept = { type: column.type, sqlType: column.sqlType, obstacles: [], before: [], after: [] };
  const otherUsers = nativeEnum?.otherUsers ?? [];
  const brackets = column.isArray ? '[]' : '';
  const wantsEnum = isDeclaredEnum || !nativeEnum?.labels.every((label) => /^-?\d+$/.test(label));

  if (nativeEnum && !column.isDomain && 'values' in to && (keepType || (wantsEnum && to.storage.kind === 'text'))) {
    const labels = storedMembers(columnCodec(to, dialect, location, column.type)).map(String);
    if (sameItems(labels, nativeEnum.labels, Object.is)) return kept;
    const retired = `${nativeEnum.name.replace(/\.(?:"(?:[^"]|"")*"|[^."]+)$/, '')}.orm_converters_retired`;
    return {
      type: column.type,
      sqlType: nativeEnum.name + brackets,
      obstacles: otherUsers.map((user) => `${user}, which shares the type ${nativeEnum.name}`),
      before: [
        `ALTER TYPE ${nativeEnum.name} RENAME TO orm_converters_retired`,
        `CREATE TYPE ${nativeEnum.name} AS ENUM (${labels.map(quoteText).join(', ')})`,
      ],
      after: [`DROP TYPE ${retired}`],
      renewed: nativeEnum.name,
    };
  }
  if (keepType) return kept;
  const type = dialect.handlerFor(to.storage).columnType;
  return {
    type,
    sqlType: formatColumnType(type) + brackets,
    obstacles: column.isDomain ? [`the domain ${column.sqlType}, unless you set keepType`] : [],
    before: [],
    after: nativeEnum && otherUsers.length === 0 ? [`DROP TYPE ${nativeEnum.name}`] : [],
  };
}
