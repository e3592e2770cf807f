import { type Path, quote, repeats } from '../findings.js';
import { asRead, asTyped, stopWordsOf, wordsIn } from '../messages.js';
import { wordingIn } from '../questions.js';
import type { Choice, Spec } from '../types.js';
import type { Context } from './context.js';
import { checkWording, languagesIn } from './wording.js';

export function checkChoices(
  context: Context,
  choices: (Partial<Choice> | undefined)[],
  isMultiple: boolean,
  path: Path,
): void {
  const { findings } = context;
  const names = choices.map((choice) => choice?.name);
  const repeated = repeats(names);
  for (const { index, first } of repeated)
    findings.refuse(
      [...path, index],
      `The name ${quote(names[index])} repeats that of choice ${first + 1}.`,
      'Give each choice its own name.',
    );
  for (const [index, choice] of choices.entries()) {
    checkWording(context, choice?.label, [...path, index, 'label'], []);
    // An expression sees the chosen names with spaces between them.
    if (isMultiple && /\s/.test(choice?.name ?? '')) {
      const remedy = 'Write the choice as { name: …, label: … }, with a name such as oral_salts.';
      findings.refuse(
        [...path, index],
        `The name ${quote(choice?.name)} has a space, and this is a select_multiple.`,
        remedy,
      );
    }
  }
  if (repeated.length === 0) checkLabels(context, choices, path);
}

/** Each fault is told once, in the first language that has it. */
function checkLabels(context: Context, choices: (Partial<Choice> | undefined)[], path: Path): void {
  const { findings } = context;
  const spec = context.draft as Pick<Spec, 'messages' | 'stop_words'>;
  const told = new Set<number>();
  for (const language of languagesIn(context) ?? []) {
    const labels = choices.map((choice) => {
      const { label } = choice ?? {};
      return label === undefined || (typeof label !== 'string' && !label[language])
        ? undefined
        : wordingIn(label, language);
    });
    const read = labels.map((label) => label && (asRead(label) || label));
    const tell = (how: 'refuse' | 'warn', index: number, fault: string, remedy: string): void => {
      if (!told.has(index))
        findings[how]([...path, index], `In ${language}, ${quote(labels[index])} ${fault}.`, remedy);
      told.add(index);
    };
    for (const { index, first } of repeats(labels.map((label) => label && (asTyped(label) || label))))
      tell('refuse', index, `reads like choice ${first + 1}, ${quote(labels[first])}`, 'Reword one of them.');
    for (const { index, first } of repeats(read))
      tell(
        'warn',
        index,
        `differs from choice ${first + 1} only in its accents`,
        'Reword one, or participants must choose them by number.',
      );
    const isAmong = (words: (string | undefined)[], index: number): boolean =>
      words.some((word) => word && asRead(word) === read[index]);
    for (const index of read.keys()) {
      if (isAmong(stopWordsOf(spec), index))
        tell('refuse', index, 'is a stop word, so it would withdraw the participant', 'Reword it.');
      if (isAmong([...wordsIn(spec, language, 'back'), ...wordsIn(spec, language, 'skip')], index))
        tell(
          'warn',
          index,
          'is also the word to go back or to skip',
          'Reword it, or participants must choose it by number.',
        );
    }
  }
}
