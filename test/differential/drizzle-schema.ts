import * as orm from 'drizzle-orm';
import * as c from 'orm-converters';
import type { TestDatabase } from '../support/database.js';
import { isDrizzle1, toolsFor } from '../support/drizzle.js';
import { inTurn, KEY_TYPES, randomFrom, type Type } from './random.js';

export interface Column {
  name: string;
  type: Type;
  /** Whether it has a converter in the variant `alike`. */
  converts: boolean;
}

export interface Table {
  name: string;
  key: (typeof KEYS)[number];
  keys: Column[];
  fields: Column[];
  /** The table that `links` point at. */
  parent: string;
  links: Column[];
}

const KEYS = ['circular', 'generated', 'composite', 'single', 'self'] as const;
const TYPES: Type[] = ['uuid', 'bool', 'float', 'day', 'time', 'json', 'big'];
export const FEATURES = [...KEYS, ...TYPES];

export function schemaFrom(seed: number) {
  const random = randomFrom(seed);
  const column = (name: string, type: Type) => ({ name, type, converts: random.chance(0.6) });
  const tables: Table[] = [];
  for (const [at, name] of ['a', 'b', 'c'].entries()) {
    const key = inTurn(KEYS, seed * 3 + at);
    const id =
      key === 'generated'
        ? { name: 'id', type: 'int' as const, converts: false }
        : column('id', random.pick(KEY_TYPES));
    const keys = key === 'composite' || key === 'circular' ? [column('tenantId', random.pick(KEY_TYPES)), id] : [id];
    const parent = (key !== 'circular' && key !== 'self' && tables.at(-1)) || { name, keys };
    const links = parent.keys.map((target) =>
      key === 'circular' && target !== id ? target : { ...target, name: `parent_${target.name}` },
    );
    const fields = [
      column('n', 'int'),
      column('label', 'text'),
      ...['x', 'y'].map((name) => column(name, random.pick(TYPES))),
    ];
    tables.push({ name, key, keys, fields, parent: parent.name, links });
  }
  return { tables, features: tables.flatMap(({ key, fields }) => [key, ...fields.map(({ type }) => type)]) };
}

/** Makes the tables and a view of each. `options` gives each table the relations `parent` and `<child>Rows`. */
export async function createTables(specs: Table[], database: TestDatabase, withConverters: boolean) {
  const t = toolsFor(database.dialect);
  const { isPostgres } = database;
  const builders: Record<string, () => [c.Converter<any>, any]> = {
    int: () => [c.int(), t.integer()],
    text: () => [c.text(), t.text()],
    uuid: () => [c.uuid(), isPostgres ? t.uuid() : t.text()],
    bool: () => [c.bool(), isPostgres ? t.boolean() : t.integer({ mode: 'boolean' })],
    float: () => [c.float(), isPostgres ? t.doublePrecision() : t.real()],
    day: () => [c.dateOnly(), isPostgres ? t.date() : t.text()],
    time: () =>
      isPostgres
        ? [c.timestamp(), t.timestamp({ withTimezone: true })]
        : [c.dateAsEpoch({ unit: 'ms' }), t.integer({ mode: 'timestamp_ms' })],
    json: () => [c.json(), isPostgres ? t.jsonb() : t.text({ mode: 'json' })],
    big: () => [c.safeInt(), isPostgres ? t.bigint({ mode: 'number' }) : t.integer()],
  };
  const names = (columns: Column[]) => columns.map(({ name }) => `"${name}"`);
  const [tables, views, ddl]: [any, any, string[]] = [{}, {}, []];

  for (const { name, key, keys, fields, links, parent } of specs) {
    const columns: any = {};
    for (const { name, type, converts } of [...keys, ...fields, ...links]) {
      const [converter, plain] = builders[type]!();
      columns[name] = converts && withConverters ? t.converted(converter) : plain;
    }
    columns.n = columns.n.default(5);
    if (key === 'generated') columns.id = isPostgres ? t.serial() : t.integer();
    const table = (tables[name] = t.table(name, columns, (own: any) => [
      t.primaryKey({ columns: keys.map(({ name }) => own[name]) }),
    ]));
    const definitions = Object.keys(columns).map(
      (name) => `"${name}" ${table[name].getSQLType()}${name === 'n' ? ' default 5' : ''}`,
    );
    ddl.push(
      `create table ${name} (${definitions}, primary key (${names(keys)}), foreign key (${names(links)}) references ${parent} on delete cascade)`,
    );

    const view = (views[name] = t
      .view(`${name}_view`)
      .as((builder: any) => builder.select().from(table).where(orm.isNotNull(table.n))));
    const { sql } = new (t.PgDialect ?? t.SQLiteSyncDialect ?? t.SQLiteDialect)().sqlToQuery(
      t.getViewConfig(view).query,
    );
    ddl.push(`create view ${name}_view as ${sql}`);
  }
  await database.exec(ddl.join(';'));
  return { tables, views, ddl, options: relationalOptions(specs, tables) };
}

function relationalOptions(specs: Table[], tables: any) {
  const { defineRelations, relations } = orm as any;
  const relationsOf = (owner: string, source: any, one: any, many: any) => {
    const all: any = {};
    for (const { name, parent, links } of specs) {
      const from = links.map((link) => source[name][link.name]);
      const to = specs.find((spec) => spec.name === parent)!.keys.map((key) => source[parent][key.name]);
      if (owner === name) all.parent = one(parent, from, to, name);
      if (owner === parent) all[`${name}Rows`] = many(name, to, from, name);
    }
    return all;
  };
  const each = (define: (name: string) => [string, unknown]) => Object.fromEntries(Object.keys(tables).map(define));
  if (isDrizzle1) {
    const link = (kind: any) => (target: string, from: any, to: any) => kind[target]({ from, to });
    return {
      relations: defineRelations(tables, (r: any) =>
        each((name) => [name, relationsOf(name, r, link(r.one), link(r.many))]),
      ),
    };
  }
  const link = (kind: any) => (target: string, fields: any, references: any, relationName: string) =>
    kind(tables[target], { fields, references, relationName });
  const define = (name: string) =>
    relations(tables[name], ({ one, many }: any) => relationsOf(name, tables, link(one), link(many)));
  return { schema: { ...tables, ...each((name) => [`${name}Relations`, define(name)]) } };
}
