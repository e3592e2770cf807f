import MarkdownIt from 'markdown-it';

/** Something on a page, and the line on which it, or its paragraph, starts. */
export interface Piece {
  text: string;
  line: number;
}

export interface Page {
  /** From the project's root. */
  path: string;
  text: string;
  /** `kind` is the word after the fence, and is empty if there is none. */
  blocks: (Piece & { kind: string })[];
  /** Inline code. */
  spans: Piece[];
  /** Where links and pictures point. */
  links: Piece[];
  anchors: string[];
}

const markdown = new MarkdownIt({ html: true });

export function readPage(path: string, text: string): Page {
  const page: Page = { path, text, blocks: [], spans: [], links: [], anchors: [] };
  const tokens = markdown.parse(text, {});
  let line = 1;
  for (const [index, token] of tokens.entries()) {
    line = token.map ? token.map[0] + 1 : line;
    for (const each of [token, ...(token.children ?? [])]) {
      const { type, content, info } = each;
      if (type === 'fence' || type === 'code_block') page.blocks.push({ kind: info.trim(), text: content, line });
      if (type === 'code_inline') page.spans.push({ text: content, line });
      const targets = type.startsWith('html_')
        ? [...content.matchAll(/\b(?:href|src|srcset)="([^"]*)"/g)].map(([, target]) => target)
        : [each.attrGet('href') ?? each.attrGet('src')];
      for (const target of targets) if (typeof target === 'string') page.links.push({ text: decodeURI(target), line });
    }
    if (tokens[index - 1]?.type === 'heading_open')
      page.anchors.push(anchorOf((token.children ?? []).map(({ content }) => content).join(''), page.anchors));
  }
  return page;
}

/** As GitHub makes it. */
function anchorOf(heading: string, taken: string[]): string {
  const stem = heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, '')
    .replaceAll(' ', '-');
  let anchor = stem;
  for (let count = 1; taken.includes(anchor); count++) anchor = `${stem}-${count}`;
  return anchor;
}
