// Turns a TypeScript type of plain data into a JSON Schema, so that the two cannot drift apart.
import ts from 'typescript';

type Schema = Record<string, unknown>;

/** The only template type in the reports is `Rational`. */
const RATIONAL: Schema = { type: 'string', pattern: '^-?[0-9]+/[0-9]+$' };

class Converter {
  readonly definitions: Record<string, Schema> = {};
  readonly #named = new Map<string, ts.Type>();

  constructor(
    readonly checker: ts.TypeChecker,
    readonly isClosed: boolean,
  ) {}

  describe(symbol: ts.Symbol | undefined): Schema {
    const text = ts.displayPartsToString(symbol?.getDocumentationComment(this.checker)).replace(/\s+/g, ' ');
    return text ? { description: text } : {};
  }

  /** A type with a name is defined once, which also ends recursion. */
  reference(type: ts.Type): Schema {
    const isInterface = !this.checker.isArrayType(type) && (type.symbol?.flags ?? 0) & ts.SymbolFlags.Interface;
    const symbol = type.aliasTypeArguments ? undefined : (type.aliasSymbol ?? (isInterface ? type.symbol : undefined));
    if (!symbol) return this.expand(type);
    const known = this.#named.get(symbol.name);
    if (known && known !== type) throw new Error(`Two types are named ${symbol.name}`);
    if (!known) {
      this.#named.set(symbol.name, type);
      this.definitions[symbol.name] = { ...this.describe(symbol), ...this.expand(type) };
    }
    return { $ref: `#/definitions/${symbol.name}` };
  }

  expand(type: ts.Type): Schema {
    const { checker } = this;
    if (type.flags & ts.TypeFlags.String) return { type: 'string' };
    if (type.flags & ts.TypeFlags.Number) return { type: 'number' };
    if (type.flags & ts.TypeFlags.BooleanLike) return { type: 'boolean' };
    if (type.flags & ts.TypeFlags.Null) return { type: 'null' };
    if (type.flags & ts.TypeFlags.TemplateLiteral) return RATIONAL;
    if (type.isLiteral()) return { const: type.value };
    if (type.isUnion()) return this.#union(type.types);
    const items = (): Schema[] =>
      checker.getTypeArguments(type as ts.TypeReference).map((item) => this.reference(item));
    if (checker.isArrayType(type)) return { type: 'array', items: items()[0] };
    if (checker.isTupleType(type))
      return { type: 'array', items: items(), minItems: items().length, additionalItems: false };
    if (type.flags & ts.TypeFlags.StructuredType) return this.#object(type);
    throw new Error(`No schema for ${checker.typeToString(type)}`);
  }

  #union(types: ts.Type[]): Schema {
    const present = types.filter(({ flags }) => !(flags & ts.TypeFlags.Undefined));
    const words = present.flatMap((member) => (member.isStringLiteral() ? member.value : [])).sort();
    const others = present.filter((member) => !member.isStringLiteral()).map((member) => this.reference(member));
    // Sorted, as the compiler's order depends on what else it has seen.
    const distinct = [...new Set(others.map((schema) => JSON.stringify(schema)))]
      .sort()
      .map((text) => JSON.parse(text));
    const choices: Schema[] = words.length > 0 ? [{ enum: words }, ...distinct] : distinct;
    return choices.length === 1 && choices[0] ? choices[0] : { anyOf: choices };
  }

  #object(type: ts.Type): Schema {
    const values = type.getStringIndexType();
    if (values) return { type: 'object', additionalProperties: this.reference(values) };
    const members = type.getProperties().toSorted((a, b) => (a.name < b.name ? -1 : 1));
    const properties = members.map((member) => [
      member.name,
      { ...this.describe(member), ...this.reference(this.checker.getTypeOfSymbol(member)) },
    ]);
    const required = members.filter(({ flags }) => !(flags & ts.SymbolFlags.Optional)).map(({ name }) => name);
    const closed = this.isClosed && { additionalProperties: false };
    return { type: 'object', required, properties: Object.fromEntries(properties), ...closed };
  }
}

export interface SchemaSource {
  title: string;
  file: string;
  type: string;
  /** People write it, and reelcheck refuses a member that it does not know. */
  isInput?: boolean;
}

/** The objects of a report are left open, as a later version may add fields. */
export function jsonSchemas(sources: SchemaSource[]): Schema[] {
  const options = {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    lib: ['lib.es2023.d.ts'],
    types: [],
  };
  const program = ts.createProgram(
    sources.map(({ file }) => file),
    options,
  );
  const checker = program.getTypeChecker();
  return sources.map(({ title, file, type, isInput = false }) => {
    const source = program.getSourceFile(file);
    const module = source && checker.getSymbolAtLocation(source);
    const symbol = module && checker.tryGetMemberInModuleExports(type, module);
    if (!symbol) throw new Error(`${file} does not export ${type}`);
    const converter = new Converter(checker, isInput);
    const root = converter.expand(checker.getDeclaredTypeOfSymbol(symbol));
    const definitions = Object.entries(converter.definitions).sort(([a], [b]) => (a < b ? -1 : 1));
    return {
      $schema: 'http://json-schema.org/draft-07/schema#',
      title,
      ...root,
      definitions: Object.fromEntries(definitions),
    };
  });
}
