/**
 * What releases 0.1.0 and 0.2.0 put in a bot's nodes, so that `verify` can tell a bot that is merely older from one that
 * was edited by hand. The text that this folder generates must never change, so it shares no code with today's.
 */
import type { Spec } from '../../spec/types.js';
import type { Content } from '../content.js';
import { expiryChain } from './expiry.js';
import { fallbackContent, stateContent } from './main.js';
import type { Release } from './parts.js';
import { interviewContent } from './prompt.js';

export interface Released {
  release: Release;
  content: Content;
  /** Whether that release could have built this spec. */
  knows(spec: Spec): boolean;
  /** For someone whose bot it built. */
  note: string;
}

const UPGRADE = '"botwright apply" upgrades it in place, and open Sessions carry on.';

/** Newest first. */
export const RELEASED: Released[] = [
  {
    release: '0.2.0',
    content: contentOf('0.2.0'),
    knows: () => true,
    note: `Botwright 0.2.0 built this bot, and it works. ${UPGRADE}`,
  },
  {
    release: '0.1.0',
    content: contentOf('0.1.0'),
    knows: ({ completion, expiry }) => !completion?.accept && !expiry?.accept,
    note: `Botwright 0.1.0 built this bot. It works, but it takes HQ's 204 for success and can lose a report in other ways. ${UPGRADE}`,
  },
];

function contentOf(release: Release): Content {
  return {
    interview: (spec, interview, material) => interviewContent(spec, interview, release, material),
    state: (spec) => stateContent(spec, release),
    fallback: (spec) => fallbackContent(spec, release),
    expiry: (spec, adopted) => expiryChain(spec, release, adopted),
  };
}
