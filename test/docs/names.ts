// Whether what a page names exists: files, headings, settings and npm's scripts.
import { posix } from 'node:path';
import { SETTING_GROUPS } from '../../src/settings/schema.js';
import type { Page } from './page.js';
import { exists, PAGES, read, SOURCES } from './project.js';

const SETTING = /\b(?:OCS|HQ|CONNECT|TEMPORAL|BOTWRIGHT)_[A-Z0-9_]*(?:\*|<[A-Z]+>)?/g;
const SETTINGS = Object.values(SETTING_GROUPS).flatMap((group) => Object.keys(group));
/** What only the tests and the benchmarks read. */
const FOR_CONTRIBUTORS = [...SOURCES]
  .filter(([path]) => /^(test|bench|scripts|\.ci)\//.test(path))
  .flatMap(([, text]) => text.match(/\bBOTWRIGHT_(TEST|BENCH)_\w+|(?<=\benv\.)[A-Z_]+/g) ?? []);
/** Named only to say that they are not read. */
const OTHER_TOOLS = ['TEMPORAL_GRPC_META_*'];
const { scripts } = JSON.parse(read('package.json')) as { scripts: Record<string, string> };

export function linkFaults(target: string, from: Pick<Page, 'path' | 'anchors'>): string[] {
  if (/^[a-z]+:/.test(target)) return [];
  const [file = '', anchor] = target.split('#');
  const path = posix.join(posix.dirname(from.path), file);
  if (path.startsWith('..') || !exists(path)) return [`there is no ${path}`];
  const page = file === '' ? from : PAGES.find((each) => each.path === path);
  return anchor === undefined || page?.anchors.includes(anchor)
    ? []
    : [`${page?.path ?? path} has no heading #${anchor}`];
}

/** For the pages that a comment or a message points to. */
export function mentionFaults(text: string): string[] {
  const mentions = text.match(/(?<![\w/.-])docs\/[\w/-]+\.md(#[\w-]+)?/g) ?? [];
  return mentions.flatMap((target) => linkFaults(target, { path: '.', anchors: [] }));
}

/** For a word of code, if it is a path in the project. */
export function pathFaults(word: string): string[] {
  const isOurs = /^(src|activities|workflows|scripts|bench|examples|deploy|docs|test)\/[\w./-]*$/.test(word);
  return isOurs && !word.endsWith('/.env') && !exists(word) && !exists(`${word}.test.ts`)
    ? [`there is no ${word}`]
    : [];
}

export function settingFaults(text: string): string[] {
  return (text.match(SETTING) ?? []).filter((name) => !isSetting(name)).map((name) => `there is no setting ${name}`);
}

function isSetting(name: string): boolean {
  const stem = name.replace(/\*$|<.*/, '');
  if (OTHER_TOOLS.includes(name)) return true;
  const isKnown = (known: string) => {
    const [family] = /^.*(?=<)/.exec(known) ?? [];
    return known === name || (stem.endsWith('_') && known.startsWith(stem)) || (family && name.startsWith(family));
  };
  return SETTINGS.some(isKnown) || FOR_CONTRIBUTORS.some(isKnown);
}

export function scriptFaults(text: string): string[] {
  const names = [...text.matchAll(/\bnpm run(?: -\S+)* ([a-z][\w:-]*)/g)].map(([, name = '']) => name);
  return names.filter((name) => !(name in scripts)).map((name) => `package.json has no script ${name}`);
}
