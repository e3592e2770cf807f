/**
 * Whose prompts and code to write. Bots are always built as `current`. Release 0.1.0's are kept so that `verify` can
 * tell a bot that is merely older from one that was edited by hand: their text must never change.
 */
export type Edition = '0.1.0' | 'current';

/** These blocks, for a list of a node's blocks, unless the edition lacks them. */
export function sinceFirstRelease(edition: Edition, ...blocks: string[]): string[] {
  return edition === '0.1.0' ? [] : blocks;
}
