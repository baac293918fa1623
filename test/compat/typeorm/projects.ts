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
      setupFiles: 'test/compat/typeorm/replace-packages.ts',
      env: { ...options.env, REPLACED_PACKAGES: JSON.stringify(packages) },
    },
  };
}

export function typeormProjects(library: any[], timeouts: object): any[] {
  const others = ['test/compat/typeorm/*.test.ts'];
  return [
    project('packages+typeorm-1', others, {}, library, timeouts),
    project(
      'packages+typeorm-0.3',
      others,
      { typeorm: root('typeorm-0.3'), 'nestjs-paginate': compat('nestjs-paginate-12') },
      library,
      timeouts,
    ),
  ];
}
