import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { useDatabase } from '../support/database.js';
import { filesIn, SHOP } from '../support/examples.js';
import { createProject } from '../support/project.js';

const PAGES = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)];
const database = useDatabase('postgres');

// These need other packages, so test/compat/manual follows them.
const IN_COMPAT = /getting-started|web-apis/;

it.each(PAGES.filter((page) => !IN_COMPAT.test(page) && Object.keys(filesIn(page)).length > 0))(
  'compiles and runs the examples in %s',
  async (page) => {
    const files = filesIn(page);
    const project = createProject({
      ...SHOP,
      'environment.js': `process.env.DATABASE_URL = '${database.url}'; delete process.env.CI;`,
      ...files,
    });
    expect(await project.tsc()).toEqual({ code: 0, output: '' });
    for (const name of Object.keys(files)) {
      expect(await project.node('--import=./environment.js', name.replace(/ts$/, 'js'))).toMatchObject({
        code: 0,
        output: expect.not.stringContaining('Error'),
      });
    }
  },
);

it.each(PAGES)('has no broken link in %s', (page) => {
  const broken = [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
    ([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(target)) return true;
      const headings = readFileSync(target, 'utf8').match(/^#+ .*/gm) ?? [];
      return (
        !!anchor &&
        !headings.some(
          (heading) =>
            heading
              .toLowerCase()
              .replace(/^#+ |[^\w -]/g, '')
              .replaceAll(' ', '-') === anchor,
        )
      );
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

it('lists every page in the README', () => {
  const listed = [...readFileSync('README.md', 'utf8').matchAll(/^\| \[.*?\]\((docs.*?)\)/gm)].map(([, page]) => page);
  expect(listed.sort()).toEqual(PAGES.slice(1).sort());
});
