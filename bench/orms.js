import { compare } from './measure.js';
import { someRows } from './rows.js';
import { openDrizzle, openTypeorm } from './stores.js';

export async function run(postgresUrl) {
  const rows = someRows(10_000);
  for (const [database, url] of [['SQLite'], ['Postgres', postgresUrl]]) {
    for (const [orm, open] of Object.entries({ TypeORM: openTypeorm, Drizzle: openDrizzle })) {
      const stores = [await open(url, true), await open(url, false)];
      const both = (name, side, options) =>
        compare(`${orm}, ${database}: ${name}`, ...stores.map(side), { runs: 3, ...options });

      const inserting = (store) => ({ prepare: store.clear, run: () => store.insert(rows), result: store.read });
      await both('insert 10,000 rows', inserting, { goal: 1.02, rounds: 5 });
      await both('read 10,000 rows', (store) => store.read, { goal: 1, rounds: 15 });

      const queries = {
        'without converters': [
          (store) => Promise.all([store.findPlain(), store.updatePlain()]).then(([row]) => row),
          1.03,
        ],
        'with a filter object': [(store) => store.findByObject(), 1.1],
        'with a filter string': [(store) => store.findByText(), 1.1],
      };
      for (const [name, [query, goal]] of Object.entries(queries)) {
        const many = (count) => (store) => async () => {
          for (let done = 1; done < count; done++) await query(store);
          return query(store);
        };
        // A query runs each function once, so it takes thousands before the engine has optimised them.
        for (const store of stores) await many(4000)(store)();
        await both(`one-row queries ${name}`, many(50), { goal, rounds: 31, isLight: true });
      }
      for (const store of stores) await store.close();
    }
  }
}
