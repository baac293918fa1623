// Runs every group, or those that are named: npm run bench -- values orms
import { startPostgres } from '../test/support/postgres-server.ts';

const GROUPS = ['values', 'orms', 'migrations', 'growth'];
const server = await startPostgres();
try {
  for (const group of process.argv.length > 2 ? process.argv.slice(2) : GROUPS) {
    await (await import(`./${group}.js`)).run(server.url);
  }
} finally {
  await server.stop();
}
