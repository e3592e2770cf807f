import type { VNode } from 'preact';
import { number } from './words.js';

export interface Segment {
  /** Chooses its colour. */
  kind: string;
  name: string;
  value: number;
}

/** A bar split by shares, of their sum or of `outOf`. It is SVG because the content security policy allows no inline style. */
export function Bar({ segments, outOf }: { segments: Segment[]; outOf?: number }): VNode {
  const shown = segments.filter(({ value }) => value > 0);
  const total = outOf ?? shown.reduce((sum, { value }) => sum + value, 0);
  const share = (value: number): string => `${((100 * value) / total).toFixed(2)}%`;
  const text = ({ name, value }: Segment): string => `${name}: ${number(value)}`;
  const before = (index: number): number => shown.slice(0, index).reduce((sum, { value }) => sum + value, 0);
  return (
    <svg class="shares" role="img" aria-label={shown.map(text).join(', ') || 'Nothing yet'}>
      {shown.map((segment, index) => (
        <rect class={segment.kind} x={share(before(index))} width={share(segment.value)} height="100%">
          <title>{text(segment)}</title>
        </rect>
      ))}
    </svg>
  );
}

export function Legend({ segments, counted }: { segments: Segment[]; counted?: boolean }): VNode {
  return (
    <ul class="legend">
      {segments.map(({ kind, name, value }) => (
        <li class={kind}>
          {name} {counted && <strong>{number(value)}</strong>}
        </li>
      ))}
    </ul>
  );
}
