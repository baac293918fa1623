import { TableCheck, type Driver, type EntityMetadata, type Table } from 'typeorm';
import type { AnyConverter } from '../../core/converter.js';
import type { Dialect, TypeHandler } from '../../dialects/dialect.js';
import { memberCheck, storedMembers } from '../../dialects/member-check.js';
import { codecOf } from '../conversion.js';

// Where there are no enum types, plain TypeORM makes a varchar with an unnamed CHECK, and we make the converter's own
// type with a named one. An entity serves either table as it is.

/** Binds an enum's numbers as text, which suits an integer column and a varchar alike. */
export function forEitherTable({ storage }: AnyConverter, handler: TypeHandler, dialect: Dialect): TypeHandler {
  if (storage.kind !== 'int' && storage.kind !== 'safeInt') return handler;
  const { columnType, fromDriver } = handler;
  const literal = (stored: unknown): string => handler.literal(stored);
  return { ...dialect.handlerFor(storage, { name: 'varchar' }), columnType, fromDriver, literal };
}

/** Has a loaded table show our type and our CHECK, where TypeORM's allow just the texts that the converter binds. */
export function describeSimpleEnums(table: Table, entity: EntityMetadata, driver: Driver): void {
  for (const column of entity.columns) {
    const [codec, existing] = [codecOf(column), table.findColumnByName(column.databaseName)];
    if (!codec || codec.dialect.hasEnumTypes || !existing?.enum || !('values' in codec.converter)) continue;
    const { name } = memberCheck(codec, entity.tableName, column.databaseName, 'hashed');
    const check = entity.checks.find((each) => each.name === name);
    const bound = new Set<unknown>(storedMembers(codec).map((stored) => codec.handler.toDriver(stored)));
    if (!check || bound.size !== new Set(existing.enum).size || !existing.enum.every((text) => bound.has(text)))
      continue;
    Object.assign(existing, { type: driver.normalizeType(column), length: column.length, enum: undefined });
    if (!table.checks.some((each) => each.name === name)) table.addCheckConstraint(TableCheck.create(check));
  }
}
