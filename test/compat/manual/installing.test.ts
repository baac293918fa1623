import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { blocksIn } from '../../support/examples.js';
import { emptyFolder, shell } from './shell.js';

const FILES = ['.gitignore', '.npmrc', 'package.json', 'package-lock.json', 'tsconfig.build.json', 'scripts', 'src'];
const PNPM = `node "${resolve('test/compat/node_modules/pnpm/bin/pnpm.cjs')}"`;

it.each([
  ['npm', 'npm install'],
  ['pnpm', `${PNPM} add --store-dir ../store`],
])('installs from a git URL with %s, and without the test tools', async (_, install) => {
  const root = emptyFolder();
  const [repository, application, spy, log] = ['repository', 'application', 'spy', 'log'].map((name) =>
    join(root, name),
  );
  for (const path of [...FILES, 'tools/package.json']) cpSync(path, join(repository!, path), { recursive: true });
  await shell('git init -q; git add .; git -c user.name=a -c user.email=a@example.com commit -qm all', repository!);

  const url = `git+file://${repository}#${(await shell('git rev-parse HEAD', repository!)).trim()}`;

  mkdirSync(application!);
  writeFileSync(join(application!, 'package.json'), '{}');
  const settings = blocksIn('docs/installing.md').find(({ language }) => language === 'yaml')!;
  writeFileSync(join(application!, 'pnpm-workspace.yaml'), settings.text.replace(/git\+.*<commit>/, url));
  // The clone is gone afterwards, so the shell of its scripts notes what was installed there.
  writeFileSync(spy!, `#!/bin/sh\nls node_modules >> "${log}"\nexec sh "$@"\n`, { mode: 0o755 });
  await shell(`${install} "${url}"`, application!, { npm_config_script_shell: spy! });

  const installed = readFileSync(log!, 'utf8').split('\n');
  expect(installed).toContain('typescript');
  expect(installed.filter((name) => /sqlite|postgres|vitest|esbuild/.test(name))).toEqual([]);
  const use = `node -e "import('orm-converters').then((c) => console.log(c.boolAsInt().encode(true)))"`;
  expect(await shell(use, application!, { NO_COLOR: '1' })).toBe('1\n');
});
