import Sqlite from 'better-sqlite3';
import { and, eq, sql } from 'drizzle-orm';
import { drizzle as drizzleSqlite } from 'drizzle-orm/better-sqlite3';
import { drizzle as drizzlePg } from 'drizzle-orm/node-postgres';
import * as pgCore from 'drizzle-orm/pg-core';
import * as sqliteCore from 'drizzle-orm/sqlite-core';
import * as forPg from 'orm-converters/drizzle/pg';
import * as forSqlite from 'orm-converters/drizzle/sqlite';
import { converted, withConverters } from 'orm-converters/typeorm';
import { DataSource, EntitySchema } from 'typeorm';
import { COLUMNS, someRows } from './rows.js';

// Each opens a converted table and a plain one: on Postgres if there is a `url`, and with our converters if `isOurs`.

const CHUNK = 500;
const [, WANTED] = someRows(2);
const eachColumn = (column) =>
  Object.fromEntries(Object.entries(COLUMNS).map(([name, parts]) => [name, column(name, ...parts)]));
const typeOf = (name, url) => (url && name === 'settings' ? 'jsonb' : 'text');

async function withTables(url, isOurs, store, execute) {
  const [items, plain] = namesOf(isOurs);
  const columns = Object.keys(COLUMNS).map((name) => `${name} ${typeOf(name, url)}`);
  for (const table of [items, plain]) await execute(`drop table if exists ${table}`);
  await execute(`create table ${items} (id integer primary key, ${columns})`);
  await execute(`create table ${plain} (id integer primary key, name text)`);
  await execute(`insert into ${plain} values (1, 'one')`);
  return {
    ...store,
    clear: () => execute(`${url ? 'truncate' : 'delete from'} ${items}`),
    async insert(rows) {
      for (let start = 0; start < rows.length; start += CHUNK) await store.insert(rows.slice(start, start + CHUNK));
    },
  };
}

const namesOf = (isOurs) => (isOurs ? ['bench_ours', 'bench_ours_plain'] : ['bench_peer', 'bench_peer_plain']);

export async function openTypeorm(url, isOurs) {
  const id = { type: 'integer', primary: true };
  const columns = eachColumn((name, converter, to, from) => {
    if (isOurs) return converted(converter);
    return typeOf(name, url) === 'jsonb' ? { type: 'jsonb' } : { type: 'text', transformer: { to, from } };
  });
  const entities = [columns, { name: { type: 'text' } }].map(
    (own, index) => new EntitySchema({ name: namesOf(isOurs)[index], columns: { id, ...own } }),
  );
  const dataSource = new DataSource({
    ...(url ? { type: 'postgres', url } : { type: 'better-sqlite3', database: ':memory:' }),
    entities,
  });
  await (isOurs ? withConverters(dataSource, { parameters: 'models' }) : dataSource).initialize();
  const [items, plain] = entities.map((entity) => dataSource.getRepository(entity));
  const store = {
    insert: (rows) => items.insert(rows),
    read: () => items.find(),
    findByObject: () => items.findOneBy({ id: WANTED.id, contact: WANTED.contact }),
    // By hand, the application converts a parameter itself.
    findByText: () =>
      items
        .createQueryBuilder('i')
        .where('i.id = :id AND i.contact = :contact', {
          id: WANTED.id,
          contact: isOurs ? WANTED.contact : WANTED.contact.address,
        })
        .getOne(),
    findPlain: () => plain.findOneBy({ id: 1 }),
    updatePlain: () => plain.update({ id: 1 }, { name: 'one' }),
    close: () => dataSource.destroy(),
  };
  return withTables(url, isOurs, store, (text) => dataSource.query(text));
}

export async function openDrizzle(url, isOurs) {
  const { table, integer, text, customType, converted, withConverters } = url
    ? { ...pgCore, ...forPg, table: pgCore.pgTable }
    : { ...sqliteCore, ...forSqlite, table: sqliteCore.sqliteTable };
  const columns = eachColumn((name, converter, toDriver, fromDriver) =>
    isOurs ? converted(converter) : customType({ dataType: () => typeOf(name, url), toDriver, fromDriver })(),
  );
  const [items, plain] = [columns, { name: text() }].map((own, index) =>
    table(namesOf(isOurs)[index], { id: integer().primaryKey(), ...own }),
  );
  const db = url ? drizzlePg(url) : drizzleSqlite(new Sqlite(':memory:'));
  if (isOurs) withConverters(db);
  // A pool's end() resolves before its sockets close, and stopping the server then cuts them.
  db.$client.on?.('error', () => {});
  const store = {
    insert: (rows) => db.insert(items).values(rows),
    read: () => db.select().from(items),
    findByObject: () =>
      db
        .select()
        .from(items)
        .where(and(eq(items.id, WANTED.id), eq(items.contact, WANTED.contact))),
    findByText: () =>
      db
        .select()
        .from(items)
        .where(
          sql`${items.id} = ${WANTED.id} and ${items.contact} = ${isOurs ? WANTED.contact : WANTED.contact.address}`,
        ),
    findPlain: () => db.select().from(plain).where(eq(plain.id, 1)),
    updatePlain: () => db.update(plain).set({ name: 'one' }).where(eq(plain.id, 1)),
    close: () => (url ? db.$client.end() : db.$client.close()),
  };
  return withTables(url, isOurs, store, (statement) => db[url ? 'execute' : 'run'](sql.raw(statement)));
}
