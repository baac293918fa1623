import { readFileSync } from 'node:fs';

export function blocksIn(page: string) {
  return [...readFileSync(page, 'utf8').matchAll(/^```([^\n]+)\n(.*?)^```/gms)].map(([, language, text]) => ({
    language: language!,
    text: text!,
    file: /^\/\/ ([\w./-]+\.(?:m?ts|json))\n/.exec(text!)?.[1],
  }));
}

/** A block that opens with a file name starts that file, and any other continues the one before. */
export function filesIn(page: string, fence = 'ts') {
  const files: Record<string, string> = {};
  let name = 'example.ts';
  for (const { text, file } of blocksIn(page).filter(({ language }) => language === fence)) {
    name = file ?? name;
    files[name] ??= "import { deepStrictEqual } from 'node:assert';\n";
    files[name] += text.replace(/^ *(.+); \/\/ => (.+)$/gm, 'deepStrictEqual<unknown>($1, $2);');
  }
  return files;
}

const compilerOptions = {
  ...{ strict: true, skipLibCheck: true, module: 'nodenext', target: 'es2022', types: ['node'] },
  ...{ experimentalDecorators: true, emitDecoratorMetadata: true },
};

/** What a page's examples may take for granted. */
export const SHOP = {
  'package.json': '{ "type": "module" }',
  'tsconfig.json': JSON.stringify({ compilerOptions }),
  'domain.ts': readFileSync('examples/shop/domain.ts', 'utf8'),
  'converters.ts': readFileSync('examples/shop/converters.ts', 'utf8'),
};
