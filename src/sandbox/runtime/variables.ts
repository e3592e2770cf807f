import type { Json } from '../../spec/types.js';

/** The text of the value at a path such as `place.ward` or `tasks[0].name`. What is missing is empty. */
export function textAt(data: Json, path: string): string {
  const keys = path.split(/[.[\]]/).filter((key) => key !== '');
  const value = keys.reduce(child, data);
  if (value === null) return '';
  return typeof value === 'string' ? value : pythonRepr(value);
}

function child(parent: Json, key: string): Json {
  if (typeof parent === 'string' || Array.isArray(parent)) {
    return /^-?\d+$/.test(key) ? ([...parent].at(Number(key)) ?? null) : null;
  }
  return parent !== null && typeof parent === 'object' && Object.hasOwn(parent, key) ? (parent[key] ?? null) : null;
}

function pythonRepr(value: Json): string {
  if (value === null) return 'None';
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (typeof value === 'number') return String(value);
  if (Array.isArray(value)) return `[${value.map(pythonRepr).join(', ')}]`;
  if (typeof value === 'string') {
    const escaped = JSON.stringify(value).slice(1, -1).replaceAll('\\"', '"');
    return value.includes("'") && !value.includes('"') ? `"${escaped}"` : `'${escaped.replaceAll("'", "\\'")}'`;
  }
  const entries = Object.entries(value).map(([key, item]) => `${pythonRepr(key)}: ${pythonRepr(item)}`);
  return `{${entries.join(', ')}}`;
}

/** Fills a prompt's variables as Python's `str.format` does: a doubled brace stands for itself, and a lone one is an error. */
export function fillPrompt(template: string, variables: Record<string, () => Json>): string {
  return template.replace(/\{\{|\}\}|\{([^{}]*)\}|[{}]/g, (match, field: string | undefined) => {
    if (match === '{{' || match === '}}') return match.charAt(0);
    if (field === undefined) throw new Error(`The prompt has a single '${match}'.`);
    const [name = ''] = field.split(/[.[]/);
    const read = Object.hasOwn(variables, name) ? variables[name] : undefined;
    if (!read) throw new Error(`The prompt has the unknown variable {${field}}.`);
    return textAt(read(), field.slice(name.length));
  });
}
