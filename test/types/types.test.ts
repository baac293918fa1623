import { cpSync } from 'node:fs';
import { expect, it } from 'vitest';
import { createProject } from '../support/project.js';

it.each(['module', 'commonjs'])('gives an application of type %s exact types', async (type) => {
  const compilerOptions = {
    strict: true,
    skipLibCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
    outDir: 'out',
    module: 'nodenext',
    types: ['node'],
    experimentalDecorators: true,
  };
  const project = createProject({
    'package.json': JSON.stringify({ type }),
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  });
  cpSync('test/types/cases', project.folder, { recursive: true });
  expect(await project.tsc()).toEqual({ code: 0, output: '' });
});
