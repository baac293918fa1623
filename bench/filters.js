import Sqlite from 'better-sqlite3';
import { gt, inArray, sql } from 'drizzle-orm';
import { drizzle as drizzleSqlite } from 'drizzle-orm/better-sqlite3';
import { drizzle as drizzlePg } from 'drizzle-orm/node-postgres';
import * as pgCore from 'drizzle-orm/pg-core';
import * as sqliteCore from 'drizzle-orm/sqlite-core';
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import * as c from 'orm-converters';
import * as forPg from 'orm-converters/drizzle/pg';
import * as forSqlite from 'orm-converters/drizzle/sqlite';
import { compare, medians, report } from './measure.js';

const [ROWS, PAGE, PAGES] = [1_000_000, 100, 20];
const [START, STEP_SECONDS] = [Date.UTC(2024, 0, 1), 30];
const GROWTH = { differ: true, rounds: 5 };

const count = (length, item) => Array.from({ length }, (_, index) => item(index));

function open(url) {
  const tools = url
    ? { ...pgCore, ...forPg, table: pgCore.pgTable }
    : { ...sqliteCore, ...forSqlite, table: sqliteCore.sqliteTable };
  const db = tools.withConverters(url ? drizzlePg(url) : drizzleSqlite(new Sqlite(':memory:')));
  db.$client.on?.('error', () => {});
  const execute = (statement) => db[url ? 'execute' : 'run'](sql.raw(statement));
  let tables = 0;
  /** A new table with one column, and these rows. */
  const tableOf = async (column, values) => {
    const name = `bench_filter_${tables++}`;
    const table = tools.table(name, { value: column });
    await execute(`create table ${name} (value ${table.value.getSQLType()})`);
    await db.insert(table).values(values.map((value) => ({ value })));
    return table;
  };
  return { ...tools, db, execute, tableOf, name: url ? 'Postgres' : 'SQLite', isPostgres: !!url };
}

async function paging({ db, execute, table, integer, converted, name, isPostgres }) {
  await execute(
    isPostgres
      ? `create table bench_events as select n as id, to_timestamp(${START / 1000} + n * ${STEP_SECONDS}) as at from generate_series(1, ${ROWS}) n`
      : `create table bench_events as with recursive s(n) as (select 1 union all select n + 1 from s where n < ${ROWS})
         select n as id, cast(datetime(${START / 1000} + n * ${STEP_SECONDS}, 'unixepoch') as text) as at from s`,
  );
  await execute('create index bench_events_at on bench_events (at)');
  await execute('analyze bench_events');
  const walk = (strict) => {
    const events = table('bench_events', { id: integer(), at: converted(c.timestamp({ strict })) });
    return async () => {
      let last = { at: new Date(START + (ROWS / 2) * STEP_SECONDS * 1000) };
      for (let page = 0; page < PAGES; page++) {
        last = (await db.select().from(events).where(gt(events.at, last.at)).orderBy(events.at).limit(PAGE)).at(-1);
      }
      assert.equal(last.id, ROWS / 2 + PAGES * PAGE);
      return last;
    };
  };
  report(`${PAGES} pages on ${name}: default / strict`, ...(await medians([walk(false), walk(true)], { rounds: 9 })));
  await execute('drop table bench_events');
}

async function growth({ db, tableOf, converted, includes, name }) {
  const finding = (table, condition) => async () =>
    assert.equal(
      (
        await db
          .select({ one: sql`1` })
          .from(table)
          .where(condition())
      ).length,
      1,
    );
  const lastItem = (converter, item) => async (size) => {
    const table = await tableOf(converted(converter), [count(size, item)]);
    return finding(table, () => includes(table.value, item(size - 1)));
  };
  const longList = (converter, item) => async (size) => {
    const table = await tableOf(converted(converter), [item(size - 1)]);
    return finding(table, () => inArray(table.value, count(size, item)));
  };
  const [word, date, document] = [(n) => `item ${n}`, (n) => new Date(START + n * 1000), (n) => ({ n })];
  const cases = {
    'Includes, texts': [5000, lastItem(c.array(c.text()), word)],
    'Includes, documents': [5000, lastItem(c.array(c.object({ n: c.int() })), document)],
    'Includes, delimited': [5000, lastItem(c.delimited(c.text(), { separator: ',' }), word)],
    'In, aliases': [1000, longList(c.enumAsString(['a', 'b'], { aliases: { a: ['x', 'y', 'z'] } }), () => 'a')],
    'In, dates': [1000, longList(c.timestamp(), date)],
    'In, documents': [1000, longList(c.object({ n: c.int() }), document)],
  };
  for (const [title, [size, prepare]] of Object.entries(cases)) {
    await compare(`${title}, ${name}: ${10 * size} / ${size}`, await prepare(10 * size), await prepare(size), GROWTH);
  }
}

/** Each in a process of its own, for its peak memory and under a small heap. */
function inProcess(title, url, sizes, work) {
  const [large, small] = sizes.map((size) => {
    const program = `
      import * as c from 'orm-converters';
      import { converted, convertedColumns, withConverters } from 'orm-converters/typeorm';
      import { DataSource, EntitySchema, In } from 'typeorm';
      const entity = new EntitySchema({
        name: 'bench_large',
        columns: { id: { type: 'integer', primary: true }, blobs: converted(c.bytes(), { array: true, nullable: true }) },
        embeddeds: { pair: convertedColumns('pair', c.object({ a: c.text(), b: c.text() }), { nullable: true }) },
      });
      const source = new DataSource({ type: 'postgres', url: ${JSON.stringify(url)}, entities: [entity], synchronize: true });
      const items = (await withConverters(source).initialize()).getRepository(entity);
      await items.clear();
      const [before, start] = [process.resourceUsage().maxRSS, performance.now()];
      await (${work})({ items, In }, ${size});
      console.log(performance.now() - start, (process.resourceUsage().maxRSS - before) / 1024);
      await source.destroy();`;
    const flags = ['--max-old-space-size=256', '--input-type=module', '-e', program];
    return String(execFileSync(process.execPath, flags)).split(' ').map(Number);
  });
  report(`${title}: ${sizes.join(' / ')}`, large[0], small[0]);
  console.log(`  peak memory grew by ${large[1].toFixed(0)} MB / ${small[1].toFixed(0)} MB`);
}

export async function run(url) {
  for (const store of [open(), open(url)]) {
    await paging(store);
    await growth(store);
    await (store.isPostgres ? store.db.$client.end() : store.db.$client.close());
  }
  inProcess('In, two columns, Postgres', url, [10_000, 1000], ({ items, In }, size) =>
    items.countBy({ pair: In(Array.from({ length: size }, (_, n) => ({ a: `a${n}`, b: `b${n}` }))) }),
  );
  inProcess('Megabytes in a bytea[], written and read', url, [20, 2], async ({ items }, size) => {
    await items.insert({ id: 1, blobs: [new Uint8Array(size * 1e6).fill(7)] });
    if ((await items.findOneBy({ id: 1 })).blobs[0].length !== size * 1e6) throw new Error('Not read back.');
  });
}
