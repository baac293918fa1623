// Runs every group, or those that are named: npm run bench -- values orms
import { tsImport } from 'tsx/esm/api';

// Only this goes through tsx. The library is measured as it is built.
const { startPostgres } = await tsImport('../test/support/postgres-server.ts', import.meta.url);

const GROUPS = ['values', 'orms', 'migrations', 'growth', 'filters'];
const server = await startPostgres();
try {
  for (const group of process.argv.length > 2 ? process.argv.slice(2) : GROUPS) {
    await (await import(`./${group}.js`)).run(server.url);
  }
} finally {
  await server.stop();
}
