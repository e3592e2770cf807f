import { type Flash, PUBLISH_BUSY, PUBLISH_QUEUED, VERSION_IN_PROGRESS } from '../../web/idioms.js';
import { html, type Markup } from '../../web/markup.js';
import { emptyReply, errorPage, found, htmlReply, type Reply, redirect } from '../../web/messages.js';
import { type Field, Form } from '../forms.js';
import { isValid, validate } from '../graph/check-graph.js';
import { archivePipeline } from '../references.js';
import { hasUnreleasedChanges, queueVersion, revert } from '../snapshots.js';
import { type Chatbot, type Configuration, ifLive, liveVersion, type Version } from '../state.js';
import { pagedTable } from '../tables.js';
import { anyChatbot, liveChatbot, page, type Views, type Visit } from '../visit.js';

const FIELDS: Field[] = [
  { name: 'version_description', label: 'Version description', kind: 'textarea' },
  { name: 'is_default_version', label: 'Set as Published Version', kind: 'checkbox' },
];

export function archiveStaticTriggers({ triggers }: Configuration): void {
  for (const trigger of triggers) if (trigger.when.kind === 'static') trigger.archived = true;
}

export function versionStatus({ root }: Visit, { id, busy }: Chatbot): Markup {
  return busy ? VERSION_IN_PROGRESS : html`<a href="${root}/chatbots/${id}/versions/create">Create Version</a>`;
}

/** Has no form while OCS sees nothing to release, though it would accept the POST all the same. */
function formPage(visit: Visit, chatbot: Chatbot, form: Form): Reply {
  if (chatbot.busy) return page(visit, 'Create Version', html`<h2>A version is being built.</h2>`);
  return page(
    visit,
    'Create Version',
    hasUnreleasedChanges(visit, chatbot) ? form.render(visit) : html`<h2>No changes.</h2>`,
  );
}

function backToVersions({ root, params, flashes }: Visit, flash?: Flash): Reply {
  if (flash) flashes.push(flash);
  return redirect(`${root}/chatbots/${params.bot}/#versions`);
}

const MONTHS = 'Jan. Feb. March April May June July Aug. Sept. Oct. Nov. Dec.'.split(' ');

function asDjangoWrites(at: Date): string {
  const [hours, minutes] = [at.getUTCHours(), at.getUTCMinutes()];
  const clock = `${hours % 12 || 12}${minutes ? `:${String(minutes).padStart(2, '0')}` : ''} ${hours < 12 ? 'a.m.' : 'p.m.'}`;
  const time = { '12 a.m.': 'midnight', '12 p.m.': 'noon' }[clock] ?? clock;
  return `${MONTHS[at.getUTCMonth()]} ${at.getUTCDate()}, ${at.getUTCFullYear()}, ${time}`;
}

function versionOf(visit: Visit): Version {
  return found(liveVersion(anyChatbot(visit), Number(visit.params.version)));
}

export const versionViews: Views<'version'> = {
  'version.table': (visit) => {
    const chatbot = anyChatbot(visit);
    const tick = (yes: boolean): Markup => html`<span class="${String(yes)}">${yes && '✓'}</span>`;
    return pagedTable<Chatbot | Version>(visit, {
      headers: ['Version Number', 'Created On', 'Description', 'Published', 'Archived', ''],
      rows: [...chatbot.versions, chatbot].reverse(),
      attributes: ({ versionNumber }) => html`data-version-number="${versionNumber}"`,
      cells: (row) =>
        'published' in row
          ? [
              row.versionNumber,
              asDjangoWrites(row.createdAt),
              row.versionDescription,
              tick(row.published),
              tick(row.archived),
              '',
            ]
          : ['(unreleased)', '', '', tick(false), tick(row.archived), !row.archived && versionStatus(visit, row)],
    });
  },

  'version.form': (visit) => {
    const chatbot = liveChatbot(visit);
    return formPage(visit, chatbot, Form.showing(FIELDS, { is_default_version: chatbot.versions.length === 0 }));
  },

  'version.publish': (visit) => {
    const chatbot = liveChatbot(visit);
    const form = Form.submitted(FIELDS, visit.form);
    if (!form.valid) return formPage(visit, chatbot, form);
    if (chatbot.busy) return backToVersions(visit, PUBLISH_BUSY);
    if (!isValid(validate(visit.team, chatbot.pipeline))) {
      visit.flashes.push({ message: 'Unable to create a new version when the pipeline has errors', tags: 'error' });
      // The page shows the message, and an htmx request gets it in the header as well.
      const keep = visit.request.headers['hx-request'] === 'true';
      return formPage(keep ? { ...visit, flashes: [...visit.flashes] } : visit, chatbot, form);
    }
    queueVersion(visit, chatbot, form.text('version_description'), form.checked('is_default_version'));
    return backToVersions(visit, PUBLISH_QUEUED);
  },

  'version.status': (visit) => {
    const chatbot = ifLive(visit.team.chatbots.get(Number(visit.params.bot)));
    return chatbot ? htmlReply(versionStatus(visit, chatbot)) : errorPage(500, 'There is no such live chatbot.');
  },

  'version.set-default': (visit) => {
    const chosen = versionOf(visit);
    for (const version of anyChatbot(visit).versions) version.published = version === chosen;
    return backToVersions(visit);
  },

  'version.describe': (visit) => {
    versionOf(visit).versionDescription = visit.form.get('description')?.trim() ?? '';
    return emptyReply();
  },

  'version.archive': (visit) => {
    const version = versionOf(visit);
    if (version.published) return backToVersions(visit);
    version.archived = true;
    archiveStaticTriggers(version);
    archivePipeline(visit.team, version.pipeline);
    return backToVersions(visit);
  },

  'version.revert': (visit) => {
    const [chatbot, version] = [liveChatbot(visit), versionOf(visit)];
    if (chatbot.busy)
      return backToVersions(visit, { message: 'A version operation is already in progress.', tags: 'error' });
    revert(visit, chatbot, version);
    return backToVersions(visit, { message: `Reverted to v${version.versionNumber}.`, tags: 'success' });
  },
};
