export interface Fault {
  detail: string;
  remedy: string;
}

const ORIGIN_LENGTH = 200;

/** Also refuses whatever Python, which makes the request, could read as another host than we do. */
export function urlFault(text: string): Fault | undefined {
  const authority = /^https?:\/\/([^/?#]+)/i.exec(text)?.[1];
  if (authority === undefined || !URL.canParse(text)) {
    return { detail: 'is not an http or https URL', remedy: 'Write it in full, such as https://hq.example.org/path/.' };
  }
  if (authority.includes('@')) {
    return { detail: 'holds a user name or password', remedy: 'Remove them, and name an auth provider under "auth".' };
  }
  if (/[\s\\\p{Cc}]/u.test(text) || authority.includes('%')) {
    return { detail: 'holds a space, a backslash or an escaped host', remedy: 'Remove it. In a path, a space is %20.' };
  }
  if (text.includes('#')) {
    return { detail: 'has a fragment, which is never sent', remedy: 'Remove the # and what follows it.' };
  }
  const url = new URL(text);
  if (url.origin.length > ORIGIN_LENGTH) {
    return { detail: `has over ${ORIGIN_LENGTH} characters before its path`, remedy: 'Use a shorter host name.' };
  }
  if (!staysOnHost(url.pathname)) {
    return { detail: 'has a path that starts with //, which OCS takes for a host', remedy: 'Remove one slash.' };
  }
  return undefined;
}

/** Whether joining this path to a server's URL keeps the server. Python drops tabs and line ends before it joins. */
export function staysOnHost(path: string): boolean {
  return /^\/(?!\/)[^\\\p{Cc}]*$/u.test(path);
}
