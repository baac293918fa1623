import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

// A zone with a 45-minute offset, daylight saving and an old offset with seconds.
process.env.TZ = 'Pacific/Chatham';

const source = (path: string) => fileURLToPath(new URL(`./src/${path}`, import.meta.url));
export const library = [
  { find: /^orm-converters$/, replacement: source('core/index.ts') },
  { find: /^orm-converters\/drizzle\/(\w+)$/, replacement: source('drizzle/$1.ts') },
  { find: /^orm-converters\/(\w+)$/, replacement: source('$1/index.ts') },
];
const otherLines = [
  { find: /^typeorm$/, replacement: 'typeorm-0.3' },
  { find: /^drizzle-orm(\/.*)?$/, replacement: 'drizzle-orm-1.0$1' },
];
export const timeouts = { testTimeout: 120_000, hookTimeout: 120_000 };
const ormSuites = ['test/{adoption,differential,fidelity,typeorm,drizzle,queries,migrate,types,docs}/**/*.test.ts'];
// These load no ORM, so a second run would be the same.
const withoutOrm = [
  'test/migrate/{audit-and-rewrite,convert,convert-by-database,in-production,sql-and-lookup}.test.ts',
];

// With the other line of each ORM, only the adapters' quick suites run here, which keeps `npm test` short.
const quickSuites = [
  'test/drizzle/{filters,queries,safeguards,templates}.test.ts',
  'test/typeorm/{conventions,declaring,entities,filters,hooks,saving,schema,string-conditions}.test.ts',
];

/** The rest, for test/compat. */
export const restOnOtherLines = () => onOtherLines('other-lines', ormSuites, [...withoutOrm, ...quickSuites]);

function onOtherLines(name: string, include: string[], exclude: string[] = []) {
  return {
    resolve: { alias: [...library, ...otherLines] },
    test: {
      name,
      include,
      exclude,
      env: { OTHER_ORM_LINES: '1' },
      server: { deps: { inline: ['@nestjs/typeorm'] } },
      ...timeouts,
    },
  };
}

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    maxWorkers: 2,
    projects: [
      {
        resolve: { alias: library },
        test: { name: 'core', include: ['test/{core,tools}/**/*.test.ts'], ...timeouts },
      },
      {
        resolve: { alias: library },
        test: { name: 'typeorm-1+drizzle-0.45', include: ormSuites, ...timeouts },
      },
      onOtherLines('typeorm-0.3+drizzle-1', quickSuites),
    ],
  },
});
