// The only ways by which a spec's text enters a prompt.

/** A key that nothing sets, which OCS renders as no text. */
const BLANK = '{temp_state.botwright_blank}';

/** Text that OCS's prompt template renders unchanged. */
export function promptText(text: string): string {
  return (
    text
      .replace(/[{}]/g, '$&$&')
      // OCS counts `{name}` even between doubled braces, and refuses a variable that it counts twice.
      .replace(/\{(participant_data|session_state|temp_state|current_datetime)\}/g, `{$1${BLANK}}`)
  );
}

/** The text that `promptText` was given. */
export function plainText(prompt: string): string {
  return prompt.replace(/\{\{|\}\}|\{temp_state\.botwright_blank\}/g, (token) =>
    token === BLANK ? '' : token.charAt(0),
  );
}

/** For prompt text in a node that has Source Material, whose variable OCS then counts as it does those above. */
export function besideSourceMaterial(text: string): string {
  return text.replaceAll('{source_material}', `{source_material${BLANK}}`);
}

/** Prompt text between tags that the text itself cannot close. */
export function tagged(name: string, text: string): string {
  let tag = name;
  while (text.includes(`</${tag}>`)) tag += '_';
  return `<${tag}>${promptText(text)}</${tag}>`;
}
