import { basename, isAbsolute, relative, resolve, sep } from 'node:path';

/** For a server's jobs. Whoever gave the token has no name, and stands here as the empty user. */
export function callerOf(user = ''): { startedBy: string } {
  return { startedBy: user || 'the API token' };
}

/** Someone who signed in by name decides in that name, and in no other. */
export function deciderOf<T>(user: string | undefined, given: T): string | T {
  return user || given;
}

/** Files as a job's `source`. All the team can read that, so it shows nothing of what lies outside the current folder. */
export function sourceOf(...files: (string | undefined)[]): string | undefined {
  const names = files.flatMap((file) => {
    if (file === undefined) return [];
    const inner = relative('.', file);
    const isInside = inner !== '' && inner.split(sep)[0] !== '..' && !isAbsolute(inner);
    return isInside ? inner.replaceAll(sep, '/') : basename(resolve(file));
  });
  return [...new Set(names)].join(', ') || undefined;
}
