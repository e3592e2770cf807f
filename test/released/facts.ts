import type { Argument, Command, Option } from 'commander';

/** What one part of the public surface offers, such as a command or a route, in lines that can be compared. */
export interface Part {
  /** Such as `--yes`, `body.key`, `body.key: string` or `body.via = "code"`. */
  has: string[];
  /** The arguments, flags and fields that must be given. */
  needs?: string[];
}

export type Surface = Record<string, Part>;

export interface Schema {
  $ref?: string;
  type?: string | string[];
  const?: unknown;
  enum?: unknown[];
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  required?: string[];
  items?: Schema;
  anyOf?: Schema[];
  oneOf?: Schema[];
  allOf?: Schema[];
}

/** The fields, types and values that a JSON Schema allows. `root` is the document in which its `$ref`s point. */
export function partOf(at: string, schema: Schema, root: object = schema, within: string[] = []): Required<Part> {
  const { $ref, properties = {}, additionalProperties: others, items } = schema;
  if ($ref) {
    if (within.includes($ref)) return { has: [], needs: [] };
    const target = $ref
      .split('/')
      .slice(1)
      .reduce((parent, key) => (parent as Record<string, object>)[key] ?? {}, root);
    return partOf(at, target, root, [...within, $ref]);
  }
  const inner = (suffix: string, each: Schema) => partOf(at + suffix, each, root, within);
  const values = schema.enum ?? ('const' in schema ? [schema.const] : undefined);
  const own = {
    has: [
      ...(values?.map((value) => `${at} = ${JSON.stringify(value)}`) ??
        [schema.type ?? []].flat().map((type) => `${at}: ${type}`)),
      ...Object.keys(properties).map((name) => `${at}.${name}`),
    ],
    needs: (schema.required ?? []).map((name) => `${at}.${name}`),
  };
  const branches = [...(schema.anyOf ?? []), ...(schema.oneOf ?? [])].map((each) => inner('', each));
  // A field is needed only if no branch that could hold it does without.
  const isNeeded = (path: string) =>
    branches.every(({ has, needs }) => needs.includes(path) || !has.includes(`${parentOf(path)}: object`));
  return merged([
    own,
    ...Object.entries(properties).map(([name, each]) => inner(`.${name}`, each)),
    ...(typeof others === 'object' ? [inner('.*', others)] : []),
    ...(items ? [inner('[]', items)] : []),
    ...(schema.allOf ?? []).map((each) => inner('', each)),
    ...branches.map(({ has, needs }) => ({ has, needs: needs.filter(isNeeded) })),
  ]);
}

/** The arguments and flags of a command, and of each command below it. */
export function partsOfCommand(command: Command, above: string[] = []): Surface {
  const words = [...above, command.name()];
  const parts = [
    ...command.registeredArguments.map(ofArgument),
    ...command.createHelp().visibleOptions(command).map(ofFlag),
  ];
  return Object.assign(
    { [words.join(' ')]: merged(parts) },
    ...command.commands.map((each) => partsOfCommand(each, words)),
  );
}

function ofArgument({ required, variadic }: Argument, index: number): Part {
  const name = `argument ${index + 1}`;
  return { has: variadic ? [name, `${name} repeats`] : [name], needs: required ? [name] : [] };
}

/** Commander's `required` is said of the flag's value, and `mandatory` of the flag. */
function ofFlag({ long = '', short, required, optional, argChoices, mandatory }: Option): Part {
  const takes =
    argChoices?.map((choice) => `${long} = "${choice}"`) ?? (required || optional ? [`${long}: string`] : []);
  return {
    has: [...(required ? [] : [long]), ...takes, ...(short ? [`${short} is ${long}`] : [])],
    needs: mandatory ? [long] : [],
  };
}

export function merged(parts: Part[]): Required<Part> {
  const all = (field: keyof Part) => [...new Set(parts.flatMap((part) => part[field] ?? []))].sort();
  return { has: all('has'), needs: all('needs') };
}

/** What would fail now, of all that a user of the release could do. Additions are no break. */
export function breaksOf(released: Surface, today: Surface): string[] {
  return Object.entries(released).flatMap(([name, then]) => {
    const now = today[name];
    if (!now) return `${name} is gone`;
    const isKept = (line: string) => now.has.includes(line) || now.has.includes(line.replace(/ = ".*"$/, ': string'));
    // A field inside an object that the release did not take cannot be missing from an old call.
    const wasReachable = (path: string) =>
      !parentOf(path).match(/[.[]/) || then.has.includes(`${parentOf(path)}: object`);
    return [
      ...then.has.filter((line) => !isKept(line)).map((line) => `${name} has lost ${line}`),
      ...(now.needs ?? [])
        .filter((path) => !then.needs?.includes(path) && wasReachable(path))
        .map((path) => `${name} now needs ${path}`),
    ];
  });
}

function parentOf(path: string): string {
  return path.replace(/\.[^.]*$/, '');
}
