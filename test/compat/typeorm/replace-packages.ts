// Vitest's aliases do not reach a `require` inside another package.
import Module from 'node:module';

const packages: Record<string, string> = JSON.parse(process.env.REPLACED_PACKAGES!);
const loader = Module as any;
const resolveFilename = loader._resolveFilename;

loader._resolveFilename = function (request: string, ...rest: unknown[]) {
  const [name, ...path] = request.split('/') as [string];
  return resolveFilename.call(
    this,
    Object.hasOwn(packages, name) ? [packages[name], ...path].join('/') : request,
    ...rest,
  );
};
