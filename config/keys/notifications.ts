import { duration, object, required, textList } from '../fields';

export const notifications = object(
  'Who hears of runs: email addresses, and ids of notification destinations.',
  {
    onStart: textList('Told of a start.'),
    onSuccess: textList('Told of a success.'),
    onFailure: textList('Told of a failure.'),
    onSlowRun: object('A warning for a run that is still going.', {
      after: required(duration('How long a run may take before the warning.')),
      notify: required(textList('Who is told.')),
    }),
  },
);
