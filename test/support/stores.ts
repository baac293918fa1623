import * as drizzle from 'drizzle-orm';
import type { Converter } from 'orm-converters';
import { addModelOrder, converted, Fields, Includes } from 'orm-converters/typeorm';
import * as typeorm from 'typeorm';
import { describe } from 'vitest';
import { onEachDatabase, type TestDatabase } from './database.js';
import { openItemTable, toolsFor } from './drizzle.js';
import { openItems } from './typeorm.js';

export type Operator = 'eq' | 'gt' | 'gte' | 'lt' | 'lte' | 'in' | 'between' | 'includes';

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
  sorted(at: Filter['at'], direction?: 'ASC' | 'DESC'): Promise<number[]>;
}

type Open = (columns: Record<string, Converter<any>>) => Promise<Store>;

const mapValues = (source: object, map: (value: any, key: string) => unknown) =>
  Object.fromEntries(Object.entries(source).map(([key, value]) => [key, map(value, key)]));
const withIds = (rows: object[]) => rows.map((row, index) => ({ id: index + 1, ...row }));
const idsOf = (rows: { id: number }[]) => rows.map(({ id }) => id);

const SQL_OPERATORS = {
  ...{ eq: '= :operand', gt: '> :operand', gte: '>= :operand', lt: '< :operand', lte: '<= :operand' },
  ...{ in: 'IN (:...operand)', between: 'BETWEEN :low AND :high' },
};

async function typeormStore(database: TestDatabase, columns: Parameters<Open>[0]): Promise<Store> {
  const { items, idsWhere } = await openItems(
    database,
    mapValues(columns, (converter) => converted(converter, { nullable: true })),
    { parameters: 'models' },
  );
  const operators = {
    ...{ eq: typeorm.Equal, gt: typeorm.MoreThan, gte: typeorm.MoreThanOrEqual, in: typeorm.In, includes: Includes },
    ...{ lt: typeorm.LessThan, lte: typeorm.LessThanOrEqual, between: ([a, b]: any) => typeorm.Between(a, b) },
  };
  return {
    insert: (rows) => items.insert(withIds(rows)),
    find({ at: [column, ...path], operator, operand, not }) {
      const condition = path.reduceRight<any>((inner, key) => Fields({ [key]: inner }), operators[operator](operand));
      return idsWhere({ [column!]: not ? typeorm.Not(condition) : condition });
    },
    findByText({ at: [column, ...path], operator, operand, not }) {
      if (path.length > 0 || operator === 'includes') return undefined;
      const sql = `i.${column} ${SQL_OPERATORS[operator]}`;
      const parameters = operator === 'between' ? { low: operand[0], high: operand[1] } : { operand };
      return items
        .createQueryBuilder('i')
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

async function drizzleStore(database: TestDatabase, columns: Parameters<Open>[0]): Promise<Store> {
  const { converted, field, includes, modelOrder } = toolsFor(database.dialect);
  const { db, items, idsWhere } = await openItemTable(
    database,
    mapValues(columns, (converter, name) => converted(name, converter)),
  );
  const subjectAt = ([column, ...path]: Filter['at']) =>
    path.length ? field(items[column!], ...path) : items[column!];
  const between = (subject: any, [a, b]: any) => drizzle.between(subject, a, b);
  const operators: any = { ...drizzle, in: drizzle.inArray, includes, between };
  return {
    insert: (rows) => db.insert(items).values(withIds(rows)),
    async find({ at, operator, operand, not }) {
      const condition = operators[operator](subjectAt(at), operand);
      return idsWhere(not ? drizzle.not(condition) : condition);
    },
    async sorted(at, direction = 'ASC') {
      const ordering = (direction === 'ASC' ? drizzle.asc : drizzle.desc)(modelOrder(subjectAt(at)));
      return idsOf(await db.select({ id: items.id }).from(items).orderBy(ordering, items.id));
    },
  };
}

export function onEachStore(suite: (open: Open, database: TestDatabase) => void) {
  onEachDatabase((database) => {
    describe('through TypeORM', () => suite((columns) => typeormStore(database, columns), database));
    describe('through Drizzle', () => suite((columns) => drizzleStore(database, columns), database));
  });
}
