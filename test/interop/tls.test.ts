import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { client } from '../http/serve.js';
import { installed, runServer } from './programs.js';

test('an untrusted certificate is a mistake in the settings, and not worth another try', async () => {
  const openssl = installed('/usr/bin/openssl');
  const url = await runServer(openssl, (cwd, port) => {
    const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key -out cert';
    execFileSync(openssl, request.split(' '), { cwd, stdio: 'ignore' });
    return { args: `s_server -accept 127.0.0.1:${port} -key key -cert cert -www`.split(' ') };
  });
  await expect(client(url.replace('http', 'https')).send({ method: 'POST', path: '/' })).rejects.toMatchObject({
    code: 'invalid-settings',
    message: expect.stringMatching(/self.signed certificate.*BOTWRIGHT_CA_CERTS/),
  });
});
