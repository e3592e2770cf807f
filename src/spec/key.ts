/** A bot's key, made from a name. Empty if the name has no Latin letter or digit. */
export function keyFrom(text: string): string {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return (plain.match(/[a-z\d]+/g) ?? []).join('-').slice(0, 48).replace(/-$/, '');
}
