// An ESLint rule. The usual one passes over imports of types, which tie files together for a reader just as much.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const importsByFile = new Map();

const fileOf = (importer, specifier) => resolve(dirname(importer), specifier.replace(/\.js$/, '.ts'));

function importsOf(file) {
  if (!importsByFile.has(file)) {
    const { importedFiles } = ts.preProcessFile(existsSync(file) ? readFileSync(file, 'utf8') : '');
    const own = importedFiles.filter(({ fileName }) => fileName.startsWith('.'));
    importsByFile.set(
      file,
      own.map(({ fileName }) => fileOf(file, fileName)),
    );
  }
  return importsByFile.get(file);
}

/** The shortest chain of imports from one file to another. */
function chain(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, files] of chains) {
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...files, next]);
  }
  return chains.get(to);
}

export default {
  create(context) {
    const { filename, cwd } = context;
    const check = ({ source }) => {
      const circle = source?.value.startsWith('.') && chain(fileOf(filename, source.value), filename);
      if (circle)
        context.report({
          node: source,
          message: `Import circle: ${circle.map((file) => relative(cwd, file)).join(' > ')}`,
        });
    };
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check };
  },
};
