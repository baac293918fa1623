import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, it } from 'vitest';

// Programs are written against these, so a name is only ever added. Types are listed too.
const DRIZZLE = `coalesced connectionOf conventions converted ConvertedBuilder convertedColumns enumCheck field FieldExpression
  includes modelOrder SpreadColumns track Tracker withConverters zodRefinements`;
const EXPORTS: Record<string, string> = {
  '.': `bigintAsDecimal dateAsBinary numberAsDecimal sqlType uuidAsString
    array bigintAsBytes bool boolAsInt boolAsString branded bytes bytesAsBase64 ConversionError ConversionErrorCode
    converter Converter dateAsEpoch dateAsString dateAsTicks dateOnly decimal decimalAsInt delimited enumAsInt enumAsString
    EnumConverter flagsAsInt flagsAsString float fromJson int int64 json Json JsonValue Mapping ModelOf normalized nullable
    nullAs numberAsString object optional Queryable record safeInt schemaOf set StandardSchema Storage StorageKind StoredOf
    temporal text timeOnly timestamp toJson union UnknownEnumValue url uuid uuidAsBytes valueObject withFallback withLegacy`,
  './typeorm': `addModelOrder connectionOf Convention ConventionColumn converted ConvertedColumn convertedColumns
    ConvertedColumns Fields fromDatabase Includes toDatabase transformer withConverters`,
  './drizzle/pg': `${DRIZZLE} convertedEnum`,
  './drizzle/sqlite': DRIZZLE,
  './encryption': 'encrypted keyring Keyring typeormEncrypted',
  './migrate': `Audit auditColumn auditDatabase Connection convertColumn convertColumnSql enumLookupTable Progress progressBar
    rewriteColumn rewriteDatabase`,
  './testing': 'assertFormatsUnchanged assertRoundTrip',
};

it('exports exactly these names, each with an example', () => {
  const entries = JSON.parse(readFileSync('package.json', 'utf8')).exports;
  expect(Object.keys(entries).sort()).toEqual([...Object.keys(EXPORTS), './package.json'].sort());
  const fileOf = (entry: string) => entries[entry].import.replace(/js$/, 'd.ts');
  const options = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] };
  const program = ts.createProgram(Object.keys(EXPORTS).map(fileOf), options);
  const checker = program.getTypeChecker();
  for (const [entry, names] of Object.entries(EXPORTS)) {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(fileOf(entry))!)!);
    expect(symbols.map(({ name }) => name).sort(), entry).toEqual(names.split(/\s+/).sort());
    const bare = symbols.filter((symbol) => {
      const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
      return !target.getJsDocTags().some(({ name }) => name === 'example');
    });
    expect(
      bare.map(({ name }) => name),
      entry,
    ).toEqual([]);
  }
});

it("lists each export in the manual's index, under its entry point", () => {
  const listed: Record<string, string[]> = {};
  for (const section of readFileSync('docs/exports.md', 'utf8').split(/^## /m).slice(1)) {
    const names = [...section.matchAll(/^\| `(\w+)`/gm)].map(([, name]) => name!);
    for (const [, path] of section.split('\n')[0]!.matchAll(/`orm-converters(.*?)`/g)) {
      (listed[`.${path}`] ??= []).push(...names);
    }
  }
  expect(Object.keys(listed).sort()).toEqual(Object.keys(EXPORTS).sort());
  for (const [entry, names] of Object.entries(EXPORTS)) {
    expect(listed[entry]!.sort(), entry).toEqual(names.split(/\s+/).sort());
  }
});
