import { type DestinationStream, destination, type LevelWithSilent, type Logger, pino, stdTimeFunctions } from 'pino';
import type { Secret } from './secret.js';

export type Log = Logger;
export type LogLevel = LevelWithSilent;

/** Gives a function that hides each secret in a text: as it is, and as JSON, a URL or a form would spell it. */
export function redactor(secrets: readonly Secret[]): (text: string) => string {
  const spellings = [...new Set(secrets.flatMap((secret) => spellingsOf(secret.reveal())))].filter(Boolean);
  if (spellings.length === 0) return (text) => text;
  // Longest first, or a secret that begins with another would be left half shown.
  spellings.sort((a, b) => b.length - a.length);
  const pattern = new RegExp(spellings.map((text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('|'), 'g');
  return (text) => text.replace(pattern, '[secret]');
}

/** JSON lines on standard error, written at once so that none is lost at exit. */
export function createLog(
  settings: { logLevel?: LogLevel; secrets: Secret[] },
  defaultLevel: LogLevel,
  stream: DestinationStream = destination({ dest: 2, sync: true }),
): Log {
  const redact = redactor(settings.secrets);
  // The finished line is the one place that sees messages, bindings and errors alike. It is redacted string by
  // string, so that a secret such as `1234` or `a","b` cannot break the JSON.
  const streamWrite = (line: string): string =>
    line.replace(/"[^"\\]*(?:\\.[^"\\]*)*"/g, (literal) => JSON.stringify(redact(JSON.parse(literal))));
  return pino(
    {
      level: settings.logLevel ?? defaultLevel,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      hooks: { streamWrite },
    },
    stream,
  );
}

function spellingsOf(value: string): string[] {
  const wellFormed = Buffer.from(value).toString();
  return [
    value,
    JSON.stringify(value).slice(1, -1),
    encodeURIComponent(wellFormed),
    new URLSearchParams({ '': value }).toString().slice(1),
  ];
}
