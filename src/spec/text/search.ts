// How an id that someone has typed or pasted finds the id that HQ sent.

const INVISIBLE = /\p{Default_Ignorable_Code_Point}/gu;
const PHONE = /^\(?\+?\d(?:[ .()-]*\d){6,14}$/;

/** Without case, and what pasting adds. A number that starts with + is a phone's, whose spacing means nothing. */
export function plainId(id: string): string {
  if (/^[\w@-]*$/.test(id)) return id.toUpperCase();
  const text = id
    .replace(INVISIBLE, '')
    .normalize('NFKC')
    .replace(/\p{Pd}/gu, '-')
    .trim()
    .toUpperCase();
  return text.startsWith('+') && PHONE.test(text) ? `+${digitsOf(text)}` : text;
}

function digitsOf(text: string): string {
  return text.replace(/\D/g, '');
}

/** Our own CSV puts an apostrophe before a + or an @. A spreadsheet drops a +, and in a URL it turns into a space. */
export function spellingsOf(typed: string): string[] {
  return [plainId(typed), plainId(plainId(typed).replace(/^['’]/, ''))].flatMap((text) => {
    // With only hyphens or dots, such as 12-34567, it is more likely an id that another spacing would change.
    const isPhone = PHONE.test(text) && /^\d+$|[+ ]/.test(text);
    return [text, text.replaceAll(' ', '+'), ...(isPhone ? [digitsOf(text), `+${digitsOf(text)}`] : [])];
  });
}

/** Whether nothing was typed, which is no filter. */
export function isBlank(typed: string | null | undefined): boolean {
  return plainId(typed ?? '') === '';
}

/** Tells whether any of some ids is the one that was typed. If none was typed, all are. */
export function idFilter(typed: string | null | undefined): (...ids: (string | null)[]) => boolean {
  if (isBlank(typed)) return () => true;
  const wanted = new Set(spellingsOf(typed ?? ''));
  return (...ids) => ids.some((id) => Boolean(id) && wanted.has(plainId(id ?? '')));
}

/** The first few ids that hold what was typed, shortest first. They are other people's, and must be shown as such. */
export function similarIds(typed: string, ids: Iterable<string | null>, most = 10): string[] {
  const parts = [...new Set(spellingsOf(typed))].filter(Boolean);
  const order = (a: string, b: string): number => a.length - b.length || (a < b ? -1 : 1);
  let found: string[] = [];
  for (const id of ids) {
    const last = found[most - 1];
    if (!id || (last !== undefined && order(id, last) > 0)) continue;
    const text = plainId(id);
    if (parts.some((part) => text.includes(part)) && !parts.includes(text) && !found.includes(id))
      found = [...found, id].sort(order).slice(0, most);
  }
  return found;
}
