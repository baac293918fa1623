import * as c from 'orm-converters';
import { converted, withConverters } from 'orm-converters/typeorm';
import { DataSource, EntitySchema } from 'typeorm';
import { compare, repeated } from './measure.js';
import { anOrder, order } from './order.js';
import { COLUMNS, someRows } from './rows.js';
import { openDrizzle, openTypeorm } from './stores.js';

const reading = (open) => async (size) => {
  const store = await open(undefined, true);
  await store.insert(someRows(size));
  return store.read;
};

const starting = (column, setUp) => (size) => async () => {
  const own = Object.entries(COLUMNS).map(([name, [converter]]) => [name, column(converter)]);
  const columns = { id: { type: 'integer', primary: true }, ...Object.fromEntries(own) };
  const entities = Array.from({ length: size }, (_, index) => new EntitySchema({ name: `t${index}`, columns }));
  const dataSource = await setUp(
    new DataSource({ type: 'better-sqlite3', database: ':memory:', entities }),
  ).initialize();
  await dataSource.destroy();
};

/** A size, and a function that prepares the work for a size. */
const CASES = {
  'Rows read in TypeORM': [10_000, reading(openTypeorm)],
  'Rows read in Drizzle': [10_000, reading(openDrizzle)],
  'Lines of a document': [
    1000,
    (size, model = anOrder(size)) => repeated(5, () => order.equals(model, order.decode(order.encode(model)))),
  ],
  'Items of a set': [
    5000,
    (size) => {
      const [set, model] = [c.set(c.text()), new Set(Array.from({ length: size }, (_, index) => `item ${index}`))];
      return () => set.equals(model, set.decode(set.encode(model)));
    },
  ],
  'The same with a bare Set and sort': [
    5000,
    (size) => {
      const model = new Set(Array.from({ length: size }, (_, index) => `item ${index}`));
      return () => [...new Set([...model].sort())].every((item) => model.has(item));
    },
  ],
  'Entities at start-up': [100, starting(converted, withConverters)],
  'The same without converters': [
    100,
    starting(
      () => ({ type: 'text' }),
      (dataSource) => dataSource,
    ),
  ],
};

export async function run() {
  for (const [name, [size, prepare]] of Object.entries(CASES)) {
    await compare(`${name}: ${10 * size} / ${size}`, await prepare(10 * size), await prepare(size), {
      differ: true,
      rounds: 9,
    });
  }
}
