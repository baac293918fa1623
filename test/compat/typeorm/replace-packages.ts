// Vitest's aliases do not reach a `require` inside another package.
import Module from 'node:module';

const packages: Record<string, string> = JSON.parse(process.env.REPLACED_PACKAGES!);
const loader = Module as any;
const resolveFilename = loader._resolveFilename;

loader._resolveFilename = function (request: string, ...rest: unknown[]) {
  const name = Object.keys(packages).find((each) => `${request}/`.startsWith(`${each}/`));
  return resolveFilename.call(this, name ? packages[name] + request.slice(name.length) : request, ...rest);
};
