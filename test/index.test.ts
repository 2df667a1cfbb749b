// Programs are written against these, so lines may be added to the snapshots, but none may go or change.
// After adding to the library or the command, run `npx vitest run test/index.test.ts --update`.
import path from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { createProgram } from '../src/cli/program.js';
import { ROOT, reelcheck } from './support/command.js';

const ENTRIES = { reelcheck: 'src/index.ts', 'reelcheck/klv': 'klv/index.ts' };

/** One line for each field and parameter that can be reached from an export. No private name or path is in it. */
function describeExports(program, entry) {
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)));
  const symbols = new Map(exported.map((each) => [each.name, checker.getMergedSymbol(resolve(each))]));
  const types = new Map(
    [...symbols].flatMap(([name, symbol]) =>
      symbol.flags & ts.SymbolFlags.Type ? [[checker.getDeclaredTypeOfSymbol(symbol), name]] : [],
    ),
  );
  const lines = [];

  function resolve(symbol) {
    return symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  }

  const isOwn = (symbol) => symbol?.declarations?.some((node) => !node.getSourceFile().isDeclarationFile);
  const isPrivate = (symbol) => symbol.name.startsWith('#') || symbol.name === 'prototype';

  /** Gives a type in a word or two, and adds the lines of what is inside it. */
  function describe(type, at, above) {
    if (above.length > 0 && types.has(type)) return types.get(type);
    if (above.includes(type)) return 'recursive';
    const inner = (each, suffix = '') => describe(each, at + suffix, [...above, type]);
    if (type.isUnion()) return [...new Set(type.types.map((each) => inner(each)))].sort().join(' | ');
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return checker.typeToString(type);
    if (checker.isArrayType(type) || type.symbol?.name === 'Promise') {
      return `${type.symbol.name}<${inner(checker.getTypeArguments(type)[0])}>`;
    }
    const fields = type.getProperties().filter((each) => isOwn(each) && !isPrivate(each));
    const signatures = [...type.getCallSignatures(), ...type.getConstructSignatures()];
    if (fields.length + signatures.length === 0) return checker.typeToString(type);
    for (const field of fields) {
      const name = `.${field.name}${field.flags & ts.SymbolFlags.Optional ? '?' : ''}`;
      lines.push(`${at}${name}: ${inner(checker.getTypeOfSymbol(field), `.${field.name}`)}`);
    }
    for (const signature of signatures) {
      for (const [i, parameter] of signature.parameters.entries()) {
        const mark = checker.isOptionalParameter(parameter.valueDeclaration) ? '?' : '';
        lines.push(`${at}(${i}${mark}): ${inner(checker.getTypeOfSymbol(parameter), `(${i})`)}`);
      }
      lines.push(`${at}(): ${inner(signature.getReturnType(), '()')}`);
    }
    return signatures.length > 0 ? 'function' : 'object';
  }

  for (const [type, name] of types) lines.push(`type ${name}: ${describe(type, `type ${name}`, [])}`);
  for (const [name, symbol] of symbols) {
    if (symbol.flags & ts.SymbolFlags.Value)
      lines.push(`${name}: ${describe(checker.getTypeOfSymbol(symbol), name, [])}`);
  }
  return [...new Set(lines)].sort();
}

test('the exports and their types are those that were released', async () => {
  const { config } = ts.readConfigFile(path.join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const files = Object.values(ENTRIES).map((file) => path.join(ROOT, file));
  const program = ts.createProgram(files, options);
  const parts = Object.keys(ENTRIES).map((name, i) => [`# ${name}`, ...describeExports(program, files[i]), '']);
  await expect(parts.flat().join('\n')).toMatchFileSnapshot('fixtures/exports.txt');
});

test('the commands and their flags are those that were released', async () => {
  const commands = [[], ...createProgram().commands.map((command) => [command.name()])];
  const pages = await Promise.all(commands.map((words) => reelcheck(...words, '--help')));
  await expect(pages.map(({ stdout }) => stdout).join('\n')).toMatchFileSnapshot('fixtures/help.txt');
});
