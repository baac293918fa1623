import { resolve } from 'node:path';

const root = (name: string) => resolve('node_modules', name);
const compat = (name: string) => resolve('test/compat/node_modules', name);

/** `packages` replaces each named package, for the tests and for every package that they load. */
function project(name: string, include: string[], packages: Record<string, string>, library: any[], options: any) {
  const alias = Object.entries(packages).map(([find, replacement]) => ({ find: new RegExp(`^${find}$`), replacement }));
  return {
    resolve: { alias: [...library, ...alias] },
    test: {
      ...options,
      name,
      include,
      exclude: ['**/node_modules/**'],
      setupFiles: 'test/compat/typeorm/replace-packages.ts',
      env: { ...options.env, REPLACED_PACKAGES: JSON.stringify(packages) },
    },
  };
}

export function typeormProjects(library: any[], timeouts: object): any[] {
  const others = ['test/compat/typeorm/*.test.ts'];
  const own = ['test/typeorm/!(cli|nestjs).test.ts', 'test/queries/{orm-forms,several-columns,inside-values}.test.ts'];
  const quick = ['test/typeorm/{hooks,trees,saving,filters,string-conditions,schema,entities,conventions}.test.ts'];
  const old = { ...timeouts, env: { OTHER_ORM_LINES: '1' } };
  // Loading TypeORM anew for each file would take longer than most of them run.
  const shared = { isolate: false };
  const drivers = ['test/compat/typeorm/drivers/*.test.ts'];
  const line03 = { typeorm: root('typeorm-0.3'), 'nestjs-paginate': compat('nestjs-paginate-12') };
  const oldest = { typeorm: compat('typeorm-0.3.20'), 'better-sqlite3': compat('better-sqlite3-9') };
  const withDrivers = { sqlite3: compat('sqlite3'), 'sql.js': compat('sql.js') };
  // nestjs-paginate loads it, and it must be of the same line as NestJS.
  const packages = { ...withDrivers, '@nestjs/swagger': compat('nestjs-swagger-12') };
  return [
    project('packages+typeorm-1', [...others, ...drivers], packages, library, timeouts),
    project('packages+typeorm-0.3', [...others, ...drivers], { ...line03, ...packages }, library, old),
    project('typeorm-0.3.20', [...own, ...drivers], { ...oldest, ...withDrivers }, library, { ...old, ...shared }),
    project(
      'typeorm-0.3.25',
      ['test/typeorm/{trees,hooks}.test.ts'],
      { typeorm: compat('typeorm-0.3.25') },
      library,
      old,
    ),
    project('typeorm-1.0.0', quick, { typeorm: compat('typeorm-1.0.0') }, library, { ...timeouts, ...shared }),
  ];
}
