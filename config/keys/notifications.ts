import { duration, keysOf, object, required, textList } from '../fields';

export const notifications = object(
  'Who hears of runs: email addresses, and ids of notification destinations.',
  {
    ...keysOf(
      {
        onStart: 'Told of a start.',
        onSuccess: 'Told of a success.',
        onFailure: 'Told of a failure.',
      },
      textList,
    ),
    onSlowRun: object('A warning for a run that is still going.', {
      after: required(duration('How long a run may take before the warning.')),
      notify: required(textList('Who is told.')),
    }),
  },
);
