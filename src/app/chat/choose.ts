import { sameRoute } from '../../interview/data.js';
import type { BotwrightError } from '../../problem.js';
import { quote, refusal } from '../../spec/findings.js';
import { languagesOf } from '../../spec/questions.js';
import type { Interview, Spec } from '../../spec/types.js';

const MOST_SHOWN = 30;

/** `holder` begins a sentence, and `otherwise` says where else the interview may be. */
export function chosenInterview(
  all: Interview[],
  id: string | undefined,
  holder: string,
  otherwise: string,
): Interview {
  const [found, ...others] = all.filter((each) => id === undefined || sameRoute(each.id, id));
  if (found && others.length === 0) return found;
  const ids = all.map((each) => each.id);
  if (found) throw withChoices(`${holder} has ${all.length} interviews, so --interview must name one.`, ids);
  throw withChoices(`${holder} has no interview${id === undefined ? '' : ` ${quote(id)}`}.`, ids, otherwise);
}

export function chosenLanguage(spec: Spec, code: string | undefined): string | undefined {
  const found = languagesOf(spec).find((each) => each.toLowerCase() === code?.toLowerCase());
  if (found || code === undefined) return found;
  throw withChoices(`The bot has no language ${quote(code)}.`, languagesOf(spec));
}

function withChoices(detail: string, choices: string[], otherwise = ''): BotwrightError {
  const listed = `${choices.slice(0, MOST_SHOWN).join(', ')}${choices.length > MOST_SHOWN ? ' and more' : ''}`;
  return refusal({ detail, remedy: `${listed && `Use one of: ${listed}.`} ${otherwise}`.trim() });
}
