import { compare } from './measure.js';
import { someRows } from './rows.js';
import { openDrizzle, openTypeorm } from './stores.js';

// So that neither side pays for the other's garbage.
const collect = () => globalThis.gc();

export async function run(postgresUrl) {
  const rows = someRows(10_000);
  for (const [database, url] of [['SQLite'], ['Postgres', postgresUrl]]) {
    for (const [orm, open] of Object.entries({ TypeORM: openTypeorm, Drizzle: openDrizzle })) {
      const stores = [await open(url, true), await open(url, false)];
      const both = (name, side, options) => compare(`${orm}, ${database}: ${name}`, ...stores.map(side), options);

      const inserting = (store) => ({
        prepare: () => Promise.resolve(store.clear()).then(collect),
        run: () => store.insert(rows),
        result: store.read,
      });
      await both('insert 10,000 rows', inserting, { goal: 1.05, rounds: 21 });
      await both('read 10,000 rows', (store) => ({ prepare: collect, run: store.read }), {
        goal: url ? 1.05 : 1,
        rounds: 61,
      });
      const querying = (store) => async () => {
        for (let count = 0; count < 50; count++) await Promise.all([store.findPlain(), store.updatePlain()]);
        return store.findPlain();
      };
      await both('100 queries without converters', querying, { goal: 1.02, rounds: 201 });
      for (const store of stores) await store.close();
    }
  }
}
