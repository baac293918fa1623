import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';

/** A folder outside the checkout, from which none of its packages can be found. */
export function emptyFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'orm-converters-manual-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Runs commands as in a user's terminal, without the checkout's tools on the path, and gives what they printed. */
export async function shell(commands: string, cwd: string, more: Record<string, string> = {}) {
  const PATH = process.env.PATH!.split(delimiter).filter((folder) => !folder.includes('node_modules'));
  const env = { ...process.env, PATH: PATH.join(delimiter), npm_config_prefer_offline: 'true', ...more };
  const running = promisify(execFile)('bash', ['-ec', commands], { cwd, env });
  running.child.stdin?.end();
  const { stdout } = await running.catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}
