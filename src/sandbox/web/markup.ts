/** HTML that is safe to send as it is. Any other value put in a page is escaped. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#x27;' };

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(render).join('');
  return String(content).replace(/[&<>"']/g, (character) => ENTITIES[character] ?? character);
}

export function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.map((part, index) => part + render(values[index])).join(''));
}

/** A value as JSON that cannot close the script element around it. */
export function scriptValue(value: unknown): Markup {
  return new Markup(JSON.stringify(value).replaceAll('<', '\\u003C'));
}

export function document(title: string, body: Content): Markup {
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>${title} | Botwright sandbox</title></head>
<body><p id="sandbox-banner" role="note">This is the Botwright sandbox, a stand-in for Open Chat Studio. It keeps nothing, and its model is a script.</p>
${body}
</body></html>`;
}
