import type { Mistake } from '../../problem.js';
import { commentText, documentOf, topKeys, yamlOf } from '../../spec/yaml/write.js';

const WIDTH = 116;

const ABOUT: Record<string, string> = {
  built_by: 'This keeps the bot as that release built it. Remove the line to upgrade the bot at the next apply.',
  hand_built:
    'Change a prompt here and apply, and the node changes. Braces mark a variable of OCS: write {{ and }} for plain ones.',
};

/** The spec of a bot, under comments that say where it is from and what it lacks. */
export function botYaml(written: object, about: { id: number; isManaged: boolean; warnings: Mistake[] }): string {
  const { id, isManaged, warnings } = about;
  const document = documentOf(written);
  for (const key of topKeys(document)) {
    const said = ABOUT[String(key.value)];
    if (said) key.commentBefore = commentText(wrapped(said));
  }
  const next = isManaged ? '' : ' To adopt it as it is, run `botwright apply --adopt` on this file.';
  const remarks = warnings.flatMap(({ pointer, detail, remedy = '' }) =>
    wrapped(`- ${pointer ? `${pointer.slice(1).replaceAll('/', '.')}: ` : ''}${detail} ${remedy}`),
  );
  document.commentBefore = commentText([`Imported from chatbot ${id}.${next}`, ...remarks]);
  return yamlOf(document);
}

function wrapped(text: string): string[] {
  const lines = text.replace(/\s+/g, ' ').match(new RegExp(String.raw`\S.{0,${WIDTH}}(?= |$)|\S+`, 'g')) ?? [];
  return lines.map((line) => line.trim());
}
