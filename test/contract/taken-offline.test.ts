import { expect, test } from 'vitest';
import { SOUND } from '../spec/openapi-cases.js';
import { paramsOf, plain, useTeam } from './team.js';

const team = useTeam();

test('OCS takes the OpenAPI documents and the node params that the offline check takes', async () => {
  const actions = Object.entries(SOUND).map(([name, schema]) => ({
    name,
    server_url: 'https://api.example.org',
    schema,
  }));
  const schema = { district: 'Where they work', homes: [{ name: 'Whose home' }] };
  const nodes = [
    { name: 'pull', type: 'ExtractParticipantData', params: { data_schema: schema }, between: ['start', 'router'] },
    {
      name: 'mail',
      type: 'SendEmail',
      params: { recipient_list: "o'neil@example.org, b@example.org", subject: '{% if input %}Done{% endif %}' },
      between: ['state', 'end'],
    },
  ];
  const { id } = await team.apply(plain({ actions, nodes }));
  expect(JSON.parse(String(paramsOf(await team.published(id), 'pull').data_schema))).toEqual(schema);
  expect((await team.rig.holdings()).actions).toHaveLength(actions.length);
});
