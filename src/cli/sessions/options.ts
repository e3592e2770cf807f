import type { Command } from 'commander';

/** The flags that decide which reports are sent, for `reconcile` and `watch`. */
export function timingOptions(command: Command): Command {
  return command
    .option('--grace <duration>', 'how long the bot is given to send a report itself (default: 10m)')
    .option('--since <when>', 'leave alone interviews begun before a date or time, or longer ago (default: 30d)');
}
