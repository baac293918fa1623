import { defineConfig } from 'vitest/config';
import { library, restOnOtherLines, timeouts } from '../../vitest.config.js';
import { drizzleProjects } from './drizzle/projects.js';
import { typeormProjects } from './typeorm/projects.js';

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    maxWorkers: 2,
    projects: [
      restOnOtherLines(),
      ...typeormProjects(library, timeouts),
      ...drizzleProjects(library, timeouts),
      {
        resolve: { alias: library },
        test: { name: 'pgbouncer', include: ['test/compat/pgbouncer/*.test.ts'], ...timeouts },
      },
      {
        resolve: { alias: library },
        test: { name: 'recipes', include: ['test/compat/recipes/*.test.ts'], ...timeouts },
      },
      {
        resolve: { alias: library },
        test: { name: 'command', include: ['test/compat/command/*.test.ts'], ...timeouts },
      },
      { test: { name: 'manual', include: ['test/compat/manual/*.test.ts'], ...timeouts, testTimeout: 600_000 } },
    ],
  },
});
