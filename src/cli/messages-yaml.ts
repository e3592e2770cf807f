import { Document, visit } from 'yaml';
import type { untranslated } from '../spec/messages.js';
import type { Spec } from '../spec/types.js';

/** What these are for cannot be told from their English. */
const NOTES: Record<string, string> = {
  yes: 'Words that the bot understands. It shows the first of each list.',
  filler: 'Words that may stand around a choice, a yes or a no.',
  doubt: 'Words that change what a number or a yes means, so that the question is asked again.',
  numbers: 'From zero up.',
};

/** A `messages` section that can replace the spec's own: all that is translated, and then the rest in English. */
export function messagesYaml(file: string, { messages = {} }: Spec, left: ReturnType<typeof untranslated>): string {
  const completed = left.map(([language, english]) => [language, { ...messages[language], ...english }]);
  const document = new Document(
    { messages: { ...messages, ...Object.fromEntries(completed) } },
    { aliasDuplicateObjects: false },
  );
  const place = Object.keys(messages).length > 0 ? 'in place of its "messages"' : 'at its end';
  document.commentBefore = ` Paste this into ${file}, ${place}. Translate the English, and keep each \${word} as it is.`;
  visit(document, {
    Seq(_, list) {
      list.flow = true;
    },
    Scalar(role, scalar, path) {
      const isMessageName = role === 'key' && path.length > 5;
      if (isMessageName) scalar.commentBefore = NOTES[String(scalar.value)]?.replace(/^/, ' ');
      // A translation may well have a colon or a #.
      if (role === 'value') scalar.type = 'QUOTE_DOUBLE';
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: false }).trimEnd();
}
