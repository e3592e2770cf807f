// The HTML and Markdown that ODK draws in a label.

const STYLE_TAG = /<\/?(?:span|font|b|i|u|em|strong|big|small)(?:\s[^<>]*)?>/gi;
const LINE_TAG = /<\/?(?:br|p|div|h[1-6])(?:\s[^<>]*)?\/?>/gi;
const MARKDOWN = /(?<![\w*])(\*\*?|__?)[^\s*_][^\n*_]{0,500}\1(?![\w*])|^#{1,6} |\]\(http/m;
const ENTITIES: Record<string, string> = { nbsp: ' ', amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export function withoutHtml(text: string): string {
  return text
    .replace(STYLE_TAG, '')
    .replace(LINE_TAG, '\n')
    .replace(/&(nbsp|amp|lt|gt|quot|apos);/g, (whole, name: string) => ENTITIES[name] ?? whole)
    .trim();
}

export function hasMarkdown(text: string): boolean {
  return MARKDOWN.test(text.replace(/\$\{[^{}]*\}/g, 'x'));
}
