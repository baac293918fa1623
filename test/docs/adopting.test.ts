import { eq } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable } from 'drizzle-orm/pg-core';
import { readFileSync } from 'node:fs';
import * as c from 'orm-converters';
import { converted, withConverters } from 'orm-converters/drizzle/pg';
import { auditDatabase } from 'orm-converters/migrate';
import { expect, it } from 'vitest';
import { Email } from '../../examples/shop/domain.js';
import { useDatabase } from '../support/database.js';

const ROW = /^\| .+? \| `(.+?)` +\| `(.+?)` +\| `(.+?)` +\|$/gm;
const rows = [...readFileSync('docs/adopting.md', 'utf8').matchAll(ROW)].map((row) => row.slice(1));
const scope = { ...c, Email, Status: { Pending: 0, Paid: 1 }, Access: { Read: 1, Write: 2 } };
const database = useDatabase('postgres');

it('finds the rows of the tables', () => expect(rows.length).toBeGreaterThan(30));

it.each(rows)('takes over a %s column that holds %s with %s', async (type, stored, code) => {
  const converter = new Function(...Object.keys(scope), `return ${code}`)(...Object.values(scope));
  await database.exec(
    `create table item (id integer primary key, v ${type}); insert into item values (1, '${stored}')`,
  );
  const item = pgTable('item', { id: integer().primaryKey(), v: converted(converter, { type }) });
  const db = withConverters(drizzle({ client: database.client }));

  expect((await auditDatabase({ db, schema: { item } })).columns).toMatchObject([{ problems: [] }]);
  const [{ v }] = (await db.select().from(item)) as any;
  await db.insert(item).values({ id: 2, v });
  expect(await db.$count(item, eq(item.v, v))).toBe(2);
  expect(await database.texts('item', 'v')).toEqual([stored, stored]);
});
