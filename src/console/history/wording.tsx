import type { VNode } from 'preact';
import type { WordingChange } from '../../app/history.js';
import { clip } from '../ui/words.js';

const VERBS = { create: 'Added', update: 'Changed', remove: 'Removed' };
const NOUNS: Partial<Record<WordingChange['resource'], string>> = { action: 'Custom Action ', event: 'event ' };

interface Props {
  changes: WordingChange[];
  /** What the two sides are called. */
  sides: [before: string, after: string];
  /** The most characters of one side. */
  most: number;
}

export function nameOf({ resource, name }: WordingChange): string {
  return `${name === 'timeout' ? '' : (NOUNS[resource] ?? '')}${name}`;
}

/** Each change with its old wording beside its new. */
export function Wording({ changes, sides, most }: Props): VNode {
  return (
    <ul class="wording">
      {changes.map((change) => (
        <li>
          <strong dir="auto">
            {VERBS[change.action]}: {clip(nameOf(change), 120)}
          </strong>
          {(change.before || change.after) && (
            <dl>
              {[change.before, change.after].map(
                (text, side) =>
                  text && (
                    <div class={side === 0 ? 'bad' : 'good'}>
                      <dt>{sides[side]}</dt>
                      <dd dir="auto">{clip(text, most)}</dd>
                    </div>
                  ),
              )}
            </dl>
          )}
        </li>
      ))}
    </ul>
  );
}
