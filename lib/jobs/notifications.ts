import type { JobConfig } from '@cdktf/provider-databricks/lib/job';
import type { IConstruct } from 'constructs';
import { sortedUnique, unlessEmpty } from '../core/collections';
import type { Duration } from '../core/duration';
import { ValidationError } from '../core/errors';
import { checkLiteral, UUID } from '../core/validate';

/** Who hears of a job's or a task's runs: email addresses, and ids of the workspace's notification destinations. */
export interface Notifications {
  /**
   * Told of a start.
   * @default nobody
   */
  readonly onStart?: readonly string[];
  /**
   * Told of a success.
   * @default nobody
   */
  readonly onSuccess?: readonly string[];
  /**
   * Told of a failure.
   * @default nobody
   */
  readonly onFailure?: readonly string[];
  /**
   * Told when a run is still going after `after`.
   * @default nobody
   */
  readonly onSlowRun?: {
    /** How long a run may take. */
    readonly after: Duration;
    /** Who is told. */
    readonly notify: readonly string[];
  };
}

const MOST_DESTINATIONS = 3;
export const RECIPIENT = {
  pattern: new RegExp(`^[^\\s@,;]+@[^\\s@,;]+$|${UUID.pattern.source}`, 'i'),
  allowed: "one email address, or a notification destination's id",
};

/** The blocks that a job and a task have alike. */
export function notificationConfig(
  job: IConstruct,
  at: string,
  notifications: Notifications = {},
): Pick<JobConfig, 'emailNotifications' | 'webhookNotifications' | 'health'> {
  const emails: Record<string, string[]> = {};
  const webhooks: Record<string, { id: string }[]> = {};
  const add = (prop: string, event: string, recipients: readonly string[] = []): void => {
    for (const recipient of recipients) checkLiteral(job, prop, recipient, RECIPIENT);
    // Sorted, as the provider reads them back.
    for (const recipient of sortedUnique(recipients)) {
      if (recipient.includes('@')) (emails[event] ??= []).push(recipient);
      else if ((webhooks[event] ??= []).push({ id: recipient }) > MOST_DESTINATIONS) {
        throw new ValidationError(
          job,
          prop,
          `an event takes at most ${MOST_DESTINATIONS} notification destinations. Remove some.`,
        );
      }
    }
  };
  for (const event of ['onStart', 'onSuccess', 'onFailure'] as const) {
    add(`${at}.${event}`, event, notifications[event]);
  }
  const slow = notifications.onSlowRun;
  add(`${at}.onSlowRun.notify`, 'onDurationWarningThresholdExceeded', slow?.notify);
  return {
    emailNotifications: unlessEmpty(emails),
    webhookNotifications: unlessEmpty(webhooks),
    health: slow && {
      rules: [
        { metric: 'RUN_DURATION_SECONDS', op: 'GREATER_THAN', value: slow.after.toSeconds() },
      ],
    },
  };
}
