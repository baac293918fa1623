import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { startPostgres } from './postgres-server.js';

const changedAt = (path: string) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

export default async function setUp() {
  // The ORMs' command-line tools and the type tests load the built package.
  const builtAt = changedAt('dist/cjs/package.json');
  if (readdirSync('src', { recursive: true }).some((path) => changedAt(`src/${path}`) > builtAt)) {
    execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
  }
  const server = await startPostgres();
  process.env.TEST_POSTGRES_URL = server.url;
  return server.stop;
}
