import * as c from 'orm-converters';
import type { TestDatabase } from './database.js';
import { Currency, Money, Status, status } from './domain.js';

export const asNumber = c.enumAsInt(Status);
export const toNames = { table: 'item', column: 'v', from: asNumber, to: status };

/** `100.50|PHP` */
export const pipedMoney = c.valueObject(Money, c.text(), {
  encode: (model) => `${model.reveal().amount}|${Currency[model.reveal().currency]}`,
  decode(text) {
    const [amount, currency] = text.split('|');
    if (!currency) throw new Error('No currency');
    return new Money({ amount: amount!, currency: Currency[currency as 'PHP'] });
  },
});

/** The table `item`, with the ids 1, 2, 3 and these SQL values in `v`. */
export async function createItems(database: TestDatabase, definition: string, ...values: (string | number)[]) {
  await database.exec(`create table item (id integer primary key, v ${definition})`);
  if (values.length)
    await database.exec(`insert into item (id, v) values ${values.map((v, i) => `(${i + 1}, ${v})`).join()}`);
}

/** All that a failed migration must leave alone. */
export async function stateOf(database: TestDatabase) {
  const schema = database.by({
    sqlite: 'select sql from sqlite_master union all select sql from sqlite_temp_master order by 1',
    postgres: `select concat_ws(' ', column_name, udt_name, column_default, is_nullable) from information_schema.columns where table_name in ('item', 'orm_converters_values')
      union all select conname || pg_get_constraintdef(oid) from pg_constraint where connamespace = 'public'::regnamespace
      union all select indexdef from pg_indexes where schemaname = 'public'
      union all select pg_get_triggerdef(oid) || tgenabled::text from pg_trigger where not tgisinternal order by 1`,
  });
  return { schema: await database.column(schema), values: await database.stored('item', 'v') };
}
