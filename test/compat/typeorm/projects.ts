export function typeormProjects(library: any[], timeouts: object): any[] {
  return [
    {
      resolve: { alias: library },
      test: { name: 'typeorm-packages', include: ['test/compat/typeorm/*.test.ts'], ...timeouts },
    },
  ];
}
