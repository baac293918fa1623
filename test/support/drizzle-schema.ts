// This loads no driver, so that it also runs in Bun and workerd.
import * as orm from 'drizzle-orm';
import * as pgCore from 'drizzle-orm/pg-core';
import * as sqliteCore from 'drizzle-orm/sqlite-core';
import * as forPg from 'orm-converters/drizzle/pg';
import * as forSqlite from 'orm-converters/drizzle/sqlite';
import type { DialectName } from './database.js';

export const isDrizzle1 = 'defineRelations' in orm;

/** Drizzle's and our exports for one database, under common names. */
export function toolsFor(dialect: DialectName): any {
  return dialect === 'postgres'
    ? { ...pgCore, ...forPg, table: pgCore.pgTable, view: pgCore.pgView }
    : { ...sqliteCore, ...forSqlite, table: sqliteCore.sqliteTable, view: sqliteCore.sqliteView };
}

/** A table named `item` whose rows may have a parent row, so that each can also be read nested. */
export function itemTable(dialect: DialectName, columns: any) {
  const { table, integer } = toolsFor(dialect);
  return table('item', { id: integer('id').primaryKey(), parentId: integer('parentId'), ...columns });
}

/** The part of `drizzle()`'s options that gives `db.query.items` the relations `parent` and `children`. */
export function relationalOptions(items: any) {
  const { defineRelations, relations } = orm as any;
  if (isDrizzle1) {
    const define = (r: any) => ({
      items: {
        parent: r.one.items({ from: r.items.parentId, to: r.items.id }),
        children: r.many.items({ from: r.items.id, to: r.items.parentId }),
      },
    });
    return { relations: defineRelations({ items }, define) };
  }
  const itemRelations = relations(items, ({ one, many }: any) => ({
    parent: one(items, { fields: [items.parentId], references: [items.id], relationName: 'family' }),
    children: many(items, { relationName: 'family' }),
  }));
  return { schema: { items, itemRelations } };
}

/** A relational `where` from a function of the table, on either line. */
export const whereSql = (condition: (table: any) => any): any => (isDrizzle1 ? { RAW: condition } : condition);

export function createTableSql(dialect: DialectName, table: any) {
  const { name, columns } = toolsFor(dialect).getTableConfig(table);
  const printer = dialect === 'postgres' ? new pgCore.PgDialect() : undefined;
  const definitions = columns.map((column: any) => {
    const type = column.getSQLType() + '[]'.repeat(column.dimensions ?? 0);
    const preset =
      printer && orm.is(column.default, orm.SQL) ? ` default ${printer.sqlToQuery(column.default).sql}` : '';
    return `"${column.name}" ${type}${column.primary ? ' primary key' : ''}${preset}`;
  });
  return `create table "${name}" (${definitions.join(', ')})`;
}
