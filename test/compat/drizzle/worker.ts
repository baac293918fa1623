// Runs the suite inside workerd: on D1 for /D1, and otherwise in a Durable Object.
import { drizzle as onD1 } from 'drizzle-orm/d1';
import { drizzle as onStorage } from 'drizzle-orm/durable-sqlite';
import type { Connection } from './suite.js';
// An application makes its keyring as the Worker starts, when much is forbidden.
import '../../support/keys.js';

// fast-check sets a timer as it loads, which only a request may do.
const runSuite = async (connection: Connection) => (await import('./suite.js')).runSuite(connection);

export class Store {
  constructor(readonly state: any) {}

  async fetch() {
    const client = this.state.storage;
    const open = (options: object) => onStorage(client, options);
    return Response.json(await runSuite({ dialect: 'sqlite', client, open, has: ['sync transaction'] }));
  }
}

export default {
  async fetch(request: Request, { DB, STORE }: any) {
    if (!request.url.endsWith('/D1')) return STORE.get(STORE.idFromName('store')).fetch(request);
    const open = (options: object) => onD1(DB, options);
    return Response.json(await runSuite({ dialect: 'sqlite', client: DB, open, has: ['batch', 'cache'] }));
  },
};
