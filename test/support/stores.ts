import * as drizzle from 'drizzle-orm';
import type { Converter } from 'orm-converters';
import { addModelOrder, converted, Fields, Includes } from 'orm-converters/typeorm';
import * as typeorm from 'typeorm';
import { describe } from 'vitest';
import { onEachDatabase, type TestDatabase } from './database.js';
import { openItemTable, toolsFor } from './drizzle.js';
import { openItems } from './typeorm.js';

export type Operator = 'eq' | 'gt' | 'gte' | 'lt' | 'lte' | 'in' | 'between' | 'includes' | 'null' | 'like';

/** A filter in terms of neither ORM. `at` is a column, then the path to a field of it. */
export interface Filter {
  at: (string | number)[];
  operator: Operator;
  operand: any;
  not?: boolean;
}

/** The table `item`, through one ORM. Rows get the ids 1, 2, 3. */
export interface Store {
  insert(rows: object[]): Promise<unknown>;
  find(filter: Filter): Promise<number[]>;
  /** The same as a string condition, if the ORM has those and the filter can be written as one. */
  findByText?(filter: Filter): Promise<number[]> | undefined;
  /** The same as a prepared statement, if the ORM has those. */
  findPrepared?(filter: Filter): Promise<number[]>;
  load(): Promise<any[]>;
  update(id: number, values: object): Promise<unknown>;
  /** The database's plan for a filter. */
  explain(filter: Filter): Promise<string>;
  sorted(at: Filter['at'], direction?: 'ASC' | 'DESC'): Promise<number[]>;
}

type Columns = Record<string, Converter<any>>;
/** SQL types, for the columns that are not to have their converter's own. */
type Types = Record<string, string | undefined>;
export type Open = (columns: Columns, types?: Types) => Promise<Store>;

const mapValues = (source: object, map: (value: any, key: string) => unknown) =>
  Object.fromEntries(Object.entries(source).map(([key, value]) => [key, map(value, key)]));
const withIds = (rows: object[]) => rows.map((row, index) => ({ id: index + 1, ...row }));
const idsOf = (rows: { id: number }[]) => rows.map(({ id }) => id);

const SQL_OPERATORS: Partial<Record<Operator, string>> = {
  ...{ eq: '= :operand', gt: '> :operand', gte: '>= :operand', lt: '< :operand', lte: '<= :operand' },
  ...{ in: 'IN (:...operand)', between: 'BETWEEN :low AND :high' },
};

async function planOf({ isPostgres, client }: TestDatabase, sql: string, parameters: unknown[]) {
  const rows = isPostgres
    ? (await client.query(`explain ${sql}`, parameters)).rows
    : client.prepare(`explain query plan ${sql}`).all(...parameters);
  return rows.map((row: any) => row.detail ?? row['QUERY PLAN']).join('\n');
}

async function typeormStore(database: TestDatabase, columns: Columns, types: Types = {}): Promise<Store> {
  const { items } = await openItems(
    database,
    mapValues(columns, (converter, name) =>
      converted(converter, { nullable: true, ...(types[name] && { type: types[name] as any }) }),
    ),
    { parameters: 'models' },
  );
  const operators = {
    ...{ eq: typeorm.Equal, gt: typeorm.MoreThan, gte: typeorm.MoreThanOrEqual, in: typeorm.In, includes: Includes },
    ...{ lt: typeorm.LessThan, lte: typeorm.LessThanOrEqual, between: ([a, b]: any) => typeorm.Between(a, b) },
    ...{ null: typeorm.IsNull, like: typeorm.Like },
  };
  const where = ({ at: [column, ...path], operator, operand, not }: Filter) => {
    const condition = path.reduceRight<any>((inner, key) => Fields({ [key]: inner }), operators[operator](operand));
    return { [column!]: not ? typeorm.Not(condition) : condition };
  };
  const selecting = (filter: Filter) => items.createQueryBuilder('i').select('i.id').where(where(filter));
  return {
    insert: (rows) => items.insert(withIds(rows)),
    find: async (filter) =>
      idsOf(await items.find({ select: { id: true }, where: where(filter), order: { id: 'ASC' } })),
    load: () => items.find({ order: { id: 'ASC' } }),
    update: (id, values) => items.update({ id }, values),
    explain: (filter) => planOf(database, ...selecting(filter).getQueryAndParameters()),
    findByText({ at: [column, ...path], operator, operand, not }) {
      if (path.length > 0 || !(operator in SQL_OPERATORS)) return undefined;
      const sql = `i.${column} ${SQL_OPERATORS[operator]}`;
      const parameters = operator === 'between' ? { low: operand[0], high: operand[1] } : { operand };
      return items
        .createQueryBuilder('i')
        .select('i.id')
        .where(not ? `NOT (${sql})` : sql, parameters)
        .orderBy('i.id')
        .getMany()
        .then(idsOf);
    },
    async sorted([column, ...field], direction = 'ASC') {
      const builder = addModelOrder(items.createQueryBuilder('i'), `i.${column}`, { field, direction });
      return idsOf(await builder.addOrderBy('i.id').getMany());
    },
  };
}

async function drizzleStore(database: TestDatabase, columns: Columns, types: Types = {}): Promise<Store> {
  const { converted, field, includes, modelOrder } = toolsFor(database.dialect);
  const { db, items, idsWhere } = await openItemTable(
    database,
    mapValues(columns, (converter, name) => converted(name, converter, { type: types[name] })),
  );
  const subjectAt = ([column, ...path]: Filter['at']) =>
    path.length ? field(items[column!], ...path) : items[column!];
  const between = (subject: any, [a, b]: any) => drizzle.between(subject, a, b);
  const operators: any = { ...drizzle, in: drizzle.inArray, includes, between, null: drizzle.isNull };
  const where = ({ at, operator, operand, not }: Filter) => {
    const condition = operators[operator](subjectAt(at), operand);
    return not ? drizzle.not(condition) : condition;
  };
  const selecting = (filter: Filter) => db.select({ id: items.id }).from(items).where(where(filter));
  return {
    insert: (rows) => db.insert(items).values(withIds(rows)),
    find: async (filter) => idsWhere(where(filter)),
    async findPrepared(filter) {
      const isList = filter.operator === 'in' || filter.operator === 'between';
      const values: unknown[] = isList ? filter.operand : [filter.operand];
      const placeholders = values.map((_, index) => drizzle.sql.placeholder(String(index)));
      const query = selecting({ ...filter, operand: isList ? placeholders : placeholders[0] }).orderBy(items.id);
      return idsOf(await query.prepare('').execute({ ...values }));
    },
    load: async () => db.select().from(items).orderBy(items.id),
    update: async (id, values) => db.update(items).set(values).where(drizzle.eq(items.id, id)),
    explain(filter) {
      const { sql, params } = selecting(filter).toSQL();
      return planOf(database, sql, params);
    },
    async sorted(at, direction = 'ASC') {
      const ordering = (direction === 'ASC' ? drizzle.asc : drizzle.desc)(modelOrder(subjectAt(at)));
      return idsOf(await db.select({ id: items.id }).from(items).orderBy(ordering, items.id));
    },
  };
}

export function onEachStore(suite: (open: Open, database: TestDatabase) => void) {
  onEachDatabase((database) => {
    describe('through TypeORM', () => suite((...table) => typeormStore(database, ...table), database));
    describe('through Drizzle', () => suite((...table) => drizzleStore(database, ...table), database));
  });
}
