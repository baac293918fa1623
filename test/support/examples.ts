import { readFileSync } from 'node:fs';

/** A block that opens with a file name starts that file, and any other continues the one before. */
export function filesIn(page: string, fence = 'ts') {
  const files: Record<string, string> = {};
  let name = '';
  for (const [, block] of readFileSync(page, 'utf8').matchAll(new RegExp(`^\`{3}${fence}\n(.*?)^\`{3}`, 'gms'))) {
    name = /^\/\/ ([\w.-]+\.ts)\n/.exec(block!)?.[1] ?? name;
    files[name] ??= "import { deepStrictEqual } from 'node:assert';\n";
    files[name] += block!.replace(/^ *(.+); \/\/ => (.+)$/gm, 'deepStrictEqual<unknown>($1, $2);');
  }
  return files;
}
