export function drizzleProjects(library: any[], timeouts: object): any[] {
  const oldest = [
    { find: /^drizzle-orm(\/.*)?$/, replacement: `${import.meta.dirname}/../node_modules/drizzle-orm-0.44$1` },
  ];
  return [
    { test: { name: 'drizzle-drivers', include: ['test/compat/drizzle/*.test.ts'], ...timeouts } },
    {
      resolve: { alias: [...library, ...oldest] },
      test: {
        name: 'drizzle-0.44',
        include: ['test/drizzle/*.test.ts', 'test/differential/drizzle.test.ts'],
        env: { DRIZZLE_0_44: '1' },
        // drizzle-kit and drizzle-zod load the installed drizzle-orm.
        exclude: ['test/drizzle/{kit,helpers}.test.ts'],
        ...timeouts,
      },
    },
  ];
}
