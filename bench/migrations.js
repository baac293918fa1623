import { drizzle } from 'drizzle-orm/node-postgres';
import { pgTable } from 'drizzle-orm/pg-core';
import * as c from 'orm-converters';
import { converted } from 'orm-converters/drizzle/pg';
import { auditDatabase, convertColumn, rewriteColumn, rewriteDatabase } from 'orm-converters/migrate';
import pg from 'pg';
import { compare, medians, report } from './measure.js';
import { Status } from './order.js';

const ROWS = 100_000;
const target = { table: 'bench_migrated', column: 'v' };
const money = c.object({ amount: c.decimal({ precision: 12, scale: 2 }), currency: c.enumAsString(['PHP', 'EUR']) });
const piped = c.converter(c.text(), {
  encode: ({ amount, currency }) => `${amount}|${currency}`,
  decode: (text) => ({ amount: text.split('|')[0], currency: text.split('|')[1] }),
});
const PIPED = "n || '.50|PHP'";
const AS_JSON = "jsonb_build_object('amount', split_part(v, '|', 1), 'currency', split_part(v, '|', 2))";

export async function run(url) {
  const db = new pg.Client(url);
  await db.connect();
  const fill = (value, rows = ROWS) =>
    db.query(`drop table if exists bench_migrated;
      create table bench_migrated as select n as id, ${value} as v, md5(n::text) as note from generate_series(1, ${rows}) n;
      alter table bench_migrated add primary key (id); analyze bench_migrated`);
  const side = (value, run, shown = 'v') => ({
    prepare: () => fill(value),
    run,
    result: async () =>
      (await db.query(`select md5(string_agg((${shown})::text, '' order by id)) from bench_migrated`)).rows,
  });

  const byCase =
    "alter table bench_migrated alter v type text using case v when 0 then 'Pending' when 1 then 'Paid' when 2 then 'Shipped' end";
  await compare(
    'convertColumn, 100,000 enums / ALTER … USING CASE',
    side('n % 3', () => convertColumn(db, { ...target, from: c.enumAsInt(Status), to: c.enumAsString(Status) })),
    side('n % 3', () => db.query(byCase)),
    { goal: 1.5, rounds: 9 },
  );

  const texts = Array.from({ length: ROWS }, (_, index) => `${index}.50|PHP`);
  const converting = () => texts.forEach((text) => JSON.stringify(money.encode(piped.decode(text))));
  const [own] = await medians([converting], { rounds: 5 });
  const helpers = {
    convertColumn: () => convertColumn(db, { ...target, from: piped, to: money }),
    rewriteColumn: () => rewriteColumn(db, { ...target, converter: c.withLegacy(money, piped) }),
  };
  for (const [name, helper] of Object.entries(helpers)) {
    const update = () => db.query(`update bench_migrated set v = ${AS_JSON}`);
    const [ours, peer] = await medians(
      [helper, update].map((run) => side(PIPED, run, 'v::jsonb')),
      { rounds: 5 },
    );
    report(`${name}, 100,000 documents, less ${own.toFixed(0)} ms / UPDATE`, ours - own, peer, 3);
  }

  texts.length = 0;
  const columns = { v: converted(c.withLegacy(money, piped)), note: converted(c.text()) };
  const source = { db: drizzle({ client: db }), schema: { table: pgTable(target.table, columns) } };
  const measured = {
    convertColumn: (onProgress) => convertColumn(db, { ...target, from: piped, to: money, onProgress }),
    auditDatabase: (onProgress) => auditDatabase(source, { onProgress }),
    rewriteDatabase: (onProgress) => rewriteDatabase(source, { onProgress }),
  };
  for (const [name, helper] of Object.entries(measured)) {
    for (const rows of [ROWS, 10 * ROWS]) {
      await fill(PIPED, rows);
      let peak = 0;
      const start = Date.now();
      await helper(({ done }) => {
        if (done % (rows / 10) !== 0) return;
        globalThis.gc();
        peak = Math.max(peak, process.memoryUsage().heapUsed);
      });
      const seconds = ((Date.now() - start) / 1000).toFixed(1);
      console.log(`${name}, ${rows} documents: at most ${(peak / 2 ** 20).toFixed(1)} MB of live heap, ${seconds} s`);
    }
  }
  await db.query('drop table bench_migrated');
  await db.end();
}
