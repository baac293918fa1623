import { existsSync, readFileSync } from 'node:fs';
import Module, { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { WrongCall } from './arguments.js';

type Loader = (file: string, require: NodeJS.Require) => unknown;

const imported = (file: string): Promise<unknown> => import(pathToFileURL(file).href);

const LOADERS: Readonly<Record<string, Loader>> = {
  async tsx(file, require) {
    await imported(require.resolve('tsx'));
    return imported(file);
  },
  'ts-node'(file, require) {
    if (isEsModule(file)) {
      Module.register(pathToFileURL(join(dirname(require.resolve('ts-node/package.json')), 'esm.mjs')));
      return imported(file);
    }
    (require('ts-node') as { register(): unknown }).register();
    return { default: require(file) as unknown };
  },
  jiti: (file, require) =>
    (require('jiti') as { createJiti(from: string): { import(file: string): unknown } }).createJiti(file).import(file),
};

/** The exports of a file. TypeScript goes through a loader that the file's project has. */
export async function loadModule(file: string): Promise<unknown> {
  const isTypeScript = /\.[cm]?tsx?$/.test(file);
  const loader = isTypeScript ? loaderFor(file) : undefined;
  try {
    return await (loader ? loader(file, createRequire(file)) : imported(file));
  } catch (error) {
    // Without a loader, a newer Node or a loader in NODE_OPTIONS has had its try.
    const advice =
      isTypeScript && !loader
        ? '\nFound no TypeScript loader. Run "npm install --save-dev tsx" (ts-node, if you use emitDecoratorMetadata), or pass the compiled JavaScript.'
        : '';
    throw new WrongCall(`Could not load ${file}: ${error instanceof Error ? error.message : String(error)}${advice}`);
  }
}

export function isInstalled(name: string, file: string): boolean {
  try {
    return !!createRequire(file).resolve(name);
  } catch {
    return false;
  }
}

function loaderFor(file: string): Loader | undefined {
  // TypeORM works column types out from decorator metadata, which tsx does not emit.
  const needsMetadata = /^[^/\n]*"emitDecoratorMetadata"\s*:\s*true/m.test(nearest('tsconfig.json', file));
  const name = [...(needsMetadata ? ['ts-node'] : []), ...Object.keys(LOADERS)].find((each) => isInstalled(each, file));
  return name === undefined ? undefined : LOADERS[name];
}

function isEsModule(file: string): boolean {
  return (
    file.endsWith('.mts') || (!file.endsWith('.cts') && /"type"\s*:\s*"module"/.test(nearest('package.json', file)))
  );
}

/** The text of the closest file of this name above `path`. */
function nearest(name: string, path: string): string {
  const folder = dirname(path);
  if (folder === path) return '';
  return existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : nearest(name, folder);
}
