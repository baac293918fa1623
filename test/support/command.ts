import { spawn } from 'node:child_process';
import { join } from 'node:path';

/** Starts the `orm-converters` command of a project. `ended` never rejects. */
export function startCommand(folder: string, args: string[], env: object = {}) {
  const main = join(folder, 'node_modules/orm-converters/dist/esm/cli/main.js');
  const child = spawn(process.execPath, [main, ...args], { cwd: folder, env: { ...process.env, ...env } });
  const printed = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (text) => (printed[name] += text));
  const ended = new Promise<{ status: number | null; stdout: string; stderr: string }>((done) =>
    child.on('close', (status) => done({ status, ...printed })),
  );
  return { child, ended };
}
