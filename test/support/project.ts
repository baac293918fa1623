import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { isOtherLine } from './database.js';

/**
 * An application's folder with the built library and this run's line of each ORM. It lies inside the checkout, where
 * every other package is found.
 */
export function createProject(files: Record<string, string> = {}) {
  mkdirSync('.tmp', { recursive: true });
  const folder = resolve(mkdtempSync('.tmp/project-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const modules = join(folder, 'node_modules');
  for (const path of ['dist', 'package.json']) cpSync(path, join(modules, 'orm-converters', path), { recursive: true });
  if (isOtherLine) {
    symlinkSync(resolve('node_modules/typeorm-0.3'), join(modules, 'typeorm'));
    symlinkSync(resolve('node_modules/drizzle-orm-1.0'), join(modules, 'drizzle-orm'));
    cpSync('node_modules/@nestjs/typeorm', join(modules, '@nestjs/typeorm'), { recursive: true });
  }

  const write = (more: Record<string, string>) => {
    for (const [path, text] of Object.entries(more)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), text);
    }
  };
  write({ 'package.json': '{ "name": "application", "type": "commonjs" }', ...files });

  /** Runs Node in the folder. It never rejects: the exit code and all output are the result. */
  const node = (...args: string[]) =>
    new Promise<{ code: unknown; output: string }>((done) => {
      const options = { cwd: folder, timeout: 100_000, env: { ...process.env, NO_COLOR: '1' } };
      const child = execFile(process.execPath, args, options, (error, stdout, stderr) =>
        done({ code: error ? (error.code ?? error.signal) : 0, output: stdout + stderr }),
      );
      child.stdin?.end();
    });

  return {
    folder,
    write,
    node,
    tsc: (...args: string[]) => node(resolve('node_modules/typescript/bin/tsc'), ...args),
    typeorm: (...args: string[]) =>
      node(resolve(`node_modules/${isOtherLine ? 'typeorm-0.3' : 'typeorm'}/cli.js`), ...args),
    drizzleKit(...args: string[]) {
      if (!isOtherLine) return node(resolve('node_modules/drizzle-kit/bin.cjs'), ...args);
      // A copy, since a link would load the other line of drizzle-orm.
      cpSync('node_modules/drizzle-kit-1.0', join(modules, 'drizzle-kit'), { recursive: true, force: false });
      return node(join(modules, 'drizzle-kit/bin.js'), ...args);
    },
    /** The texts of the files below `path` that end in `ending`, by name. */
    read: (path: string, ending: string) =>
      readdirSync(join(folder, path), { recursive: true, encoding: 'utf8' })
        .filter((name) => name.endsWith(ending))
        .sort()
        .map((name) => readFileSync(join(folder, path, name), 'utf8')),
  };
}
