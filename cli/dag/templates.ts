import type { AirflowValue } from '../../lib/airflow/outputs';
import { mapLeaves } from '../../lib/core/collections';
import { Call, pythonString } from './python';

/** Jinja that the user asked for. */
export class Jinja {
  constructor(readonly source: string) {}
}

// Jinja also rewrites line endings, and Airflow takes that suffix for the name of a file.
const CHANGED_BY_RENDERING = /\{[{%#]|\r|\n$|\.json-tpl$/;

export function fromAirflowValue(value: AirflowValue): string | Jinja {
  return typeof value === 'string' ? value : new Jinja(value.template);
}

/** Joins text and templates, so that the text is still text when Airflow has rendered it. */
export function concatenate(parts: readonly (string | Jinja)[]): string | Jinja {
  if (parts.every((part) => typeof part === 'string')) return parts.join('');
  const source = (part: string | Jinja): string => {
    if (part instanceof Jinja) return part.source;
    return /^[\w./=:-]*$/.test(part) && !part.endsWith('-tpl')
      ? part
      : `{{ ${pythonString(part)} }}`;
  };
  return new Jinja(parts.map(source).join(''));
}

/** A value for an argument that Airflow renders: only what is {@link Jinja} changes. */
export function rendered(value: unknown): unknown {
  return mapLeaves(value, (it) => {
    if (it instanceof Jinja) return it.source;
    return typeof it === 'string' && CHANGED_BY_RENDERING.test(it) ? new Call('literal', [it]) : it;
  });
}
