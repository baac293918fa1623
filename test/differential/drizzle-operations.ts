import * as orm from 'drizzle-orm';
import { and, count, desc, eq, sql } from 'drizzle-orm';
import { isDrizzle1, whereSql } from '../support/drizzle.js';
import type { Step } from './compare.js';
import type { Column, Table } from './drizzle-schema.js';
import { hasOrder, VALUES } from './random.js';

interface Connection {
  db: any;
  tables: any;
  views: any;
  alias(table: any, name: string): any;
  isPostgres: boolean;
}

export function contextFor(connection: Connection, specs: Table[], spec: Table, { random, rows, note }: Step) {
  const { keys, fields, links } = spec;
  const t = connection.tables[note(spec.name)];
  const parentKeys = specs.find(({ name }) => name === spec.parent)!.keys;
  const value = ({ type }: Column) => VALUES[type](random.int(0, 6));
  const valuesOf = (columns: Column[], draw: (column: Column, at: number) => unknown) =>
    Object.fromEntries(columns.map((column, at) => [column.name, draw(column, at)]));
  const changes = () =>
    note(
      valuesOf([random.pick(fields), ...random.some(fields)], (column) => (random.chance(0.15) ? null : value(column))),
    );
  const column = () => random.pick([...keys, ...fields].filter(({ type }) => type !== 'json'));

  function row() {
    const parent = random.pick(rows[spec.parent]!);
    const key = spec.key !== 'generated' && valuesOf(keys, ({ type }) => VALUES[type](random.int(5, 999)));
    const link = parent && random.chance(0.8) && valuesOf(links, (_, at) => parent[parentKeys[at]!.name]);
    return { ...note({ ...key, ...link }), ...changes() };
  }

  function id() {
    const stored = random.pick(rows[spec.name]!);
    return note(valuesOf(keys, (key) => stored?.[key.name] ?? value(key)));
  }

  function where(source = t, depth = 1): any {
    if (depth && random.chance(0.4))
      return orm[note(random.pick(['and', 'or'] as const))](where(source, 0), orm.not(where(source, 0)));
    const subject = column();
    const [a, b] = [value(subject), value(subject)];
    const [operator, ...operands] = random.pick<any[]>([
      ...[
        ['eq', a],
        ['ne', a],
        ['inArray', [a, b]],
        ['inArray', []],
        ['notInArray', [a, b]],
        ['isNull'],
        ['isNotNull'],
      ],
      ...(hasOrder(subject.type)
        ? [
            ['gt', a],
            ['lte', a],
            ['between', a, b],
            ['notBetween', a, b],
          ]
        : []),
      ...(subject.type === 'text' ? [['like', 'k%']] : []),
    ]);
    note([operator, subject.name, ...operands]);
    return (orm as any)[operator](source[subject.name], ...operands);
  }

  const parent = connection.alias(connection.tables[spec.parent], 'parent');
  return {
    ...{ ...connection, spec, t, parent, random, note, value, column, changes, row, id, where },
    isId: (key = id()) => and(...keys.map(({ name }) => eq(t[name], key[name]))),
    isParent: and(...links.map(({ name }, at) => eq(t[name], parent[parentKeys[at]!.name]))),
    keys: keys.map(({ name }) => t[name]),
    children: specs.filter(({ parent }) => parent === spec.name).map(({ name }) => `${name}Rows`),
  };
}

export const OPERATIONS: Record<string, (context: ReturnType<typeof contextFor>) => unknown> = {
  insert: ({ db, t, row }) => db.insert(t).values([row(), row()]).returning(),
  upsert: ({ db, t, keys, id, changes }) =>
    db
      .insert(t)
      .values({ ...id(), ...changes() })
      .onConflictDoUpdate({ target: keys, set: { ...changes(), n: sql`excluded.n` } })
      .returning(),
  'insert or ignore': ({ db, t, id, row }) =>
    db
      .insert(t)
      .values([{ ...row(), ...id() }, row()])
      .onConflictDoNothing()
      .returning({ id: t.id }),
  update: async ({ db, t, where, changes }) => {
    const result = await db.update(t).set(changes()).where(where());
    return result.rowCount ?? result.changes;
  },
  'update with SQL': ({ db, t, where }) =>
    db
      .update(t)
      .set({ n: sql`${t.n} + ${1}` })
      .where(where())
      .returning({ n: t.n, more: { x: t.x } }),
  delete: ({ db, t, isId }) => db.delete(t).where(isId()).returning(),

  select: ({ db, t, where, column, keys }) =>
    db
      .select()
      .from(t)
      .where(where())
      .orderBy(desc(t[column().name]), ...keys)
      .limit(5)
      .offset(1),
  template: ({ db, t }) =>
    db
      .select({ upper: sql`upper(${t.label})`, x: sql`${t.x}`.mapWith(t.x) })
      .from(t)
      .where(sql`${t.n} > ${2}`),
  $count: ({ db, t, where }) => db.$count(t, where()),
  view: ({ db, views, spec, where }) => db.select().from(views[spec.name]).where(where(views[spec.name])),
  join: ({ db, t, parent, isParent, where, note, random }) => {
    const all = db.select().from(t);
    return all[note(random.pick(['leftJoin', 'innerJoin', 'rightJoin', 'fullJoin']))](parent, isParent).where(where());
  },
  exists: ({ db, t, parent, isParent }) =>
    db
      .select()
      .from(t)
      .where(orm.exists(db.select().from(parent).where(isParent))),
  'in a subquery': ({ db, t, where }) =>
    db
      .select()
      .from(t)
      .where(orm.inArray(t.id, db.select({ id: t.id }).from(t).where(where()))),
  'from a subquery': ({ db, t, where }) => {
    const inner = db.select().from(t).where(where()).as('inner');
    return db.select().from(inner).where(where(inner));
  },
  'subquery with an unaliased field': ({ db, t }) => {
    const inner = db.select({ label: t.label, total: count() }).from(t).groupBy(t.label).as('inner');
    return db.select({ label: inner.label }).from(inner);
  },
  'count of a subquery with an unaliased field': ({ db, t }) =>
    db.select({ groups: count() }).from(db.select({ n: t.n, total: count() }).from(t).groupBy(t.n).as('inner')),
  CTE: ({ db, t, where }) => {
    const totals = db.$with('totals').as(
      db
        .select({ n: t.n, total: count().as('total') })
        .from(t)
        .where(where())
        .groupBy(t.n),
    );
    return db
      .with(totals)
      .select({ id: t.id, x: t.x, n: totals.n, total: totals.total })
      .from(t)
      .innerJoin(totals, eq(totals.n, t.n));
  },
  'set operation': ({ db, t, where, note, random }) => {
    const side = () => db.select({ id: t.id, x: t.x }).from(t).where(where());
    const operator = note(random.pick(['union', 'unionAll', 'intersect', 'except']));
    const both = side()[operator](side());
    return both.orderBy(sql`1`);
  },
  distinct: ({ db, t }) => db.selectDistinct({ x: t.x, y: t.y }).from(t).orderBy(t.x, t.y),
  'group by': ({ db, t, column }) => {
    const group = t[column().name];
    const totals = { rows: count(), labels: orm.countDistinct(t.label), sum: orm.sum(t.n), top: orm.max(t.n) };
    return db
      .select({ group, ...totals })
      .from(t)
      .groupBy(group)
      .having(orm.gt(count(), 0))
      .orderBy(group);
  },

  'prepared select': async ({ db, t, spec, value, note, random }) => {
    // Plain Drizzle binds a filter's placeholder as it is, so only these types have a model that a driver takes.
    const subject = note(random.pick([...spec.keys, ...spec.fields.slice(0, 2)]));
    const query = db
      .select()
      .from(t)
      .where(eq(t[subject.name], sql.placeholder('v')))
      .limit(sql.placeholder('most'))
      .prepare(`select${random.int(0, 1e9)}`);
    return [
      await query.execute(note({ v: value(subject), most: 3 })),
      await query.execute(note({ v: value(subject), most: 1 })),
    ];
  },
  'prepared insert': ({ db, t, row, spec, value, note, random }) => {
    const query = db
      .insert(t)
      .values({ ...row(), x: sql.placeholder('x') })
      .returning()
      .prepare(`insert${random.int(0, 1e9)}`);
    return query.execute(note({ x: value(spec.fields[2]!) }));
  },
  findMany: ({ db, spec, where, children }) => {
    const nested = Object.fromEntries(children.map((name) => [name, { with: { parent: true }, limit: 3 }]));
    return db.query[spec.name].findMany({ where: whereSql((t) => where(t)), with: { parent: true, ...nested } });
  },
  findFirst: ({ db, spec, id, isId }) =>
    db.query[spec.name].findFirst({
      where: isDrizzle1 ? id() : isId(),
      columns: { label: false },
      with: { parent: { columns: { x: true } } },
      extras: (t: any) => ({ twice: sql`${t.n} * 2`.as('twice') }),
      ...(isDrizzle1 && { extras: { twice: (t: any) => sql`${t.n} * 2` } }),
    }),
  transaction: async ({ db, t, row, where, changes, isPostgres, note, random }) => {
    const [seen, rollBack]: [unknown[], unknown] = [[], note(random.chance()) && new Error('Roll back')];
    const queries = (tx: any) => [
      tx.insert(t).values(row()).returning(),
      tx.update(t).set(changes()).where(where()).returning(),
      tx.select().from(t),
    ];
    // better-sqlite3 takes no asynchronous callback.
    const syncWork = (tx: any) => {
      seen.push(...queries(tx).map((query) => query.all()));
      if (rollBack) throw rollBack;
    };
    const work = async (tx: any) => {
      for (const query of queries(tx)) seen.push(await query);
      if (rollBack) throw rollBack;
    };
    try {
      await db.transaction((tx: any) => tx.transaction(isPostgres ? work : syncWork));
    } catch (error) {
      if (error !== rollBack) throw error;
    }
    return seen;
  },
};
