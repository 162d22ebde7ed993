// A key that is accepted and then dropped changes nothing. So each key of the file is taken away or
// changed in every-key.yml, and the stacks must differ. A new key fails here until it has a sample.
import * as fs from 'node:fs';
import * as path from 'node:path';
import { App } from 'cdktf';
import { parse } from 'yaml';
import { toJSONSchema } from 'zod/mini';
import { environmentField } from '../../config/keys';
import { Environment, LakehouseError } from '../../index';
import { Template } from '../../lib/testing';
import { realProject } from '../kedro/real-project';
import { pythonEnv } from '../support/tools';

type Keys = (string | number)[];

const { samples, files, withoutEffect } = parse(
  fs.readFileSync(path.join(__dirname, 'every-key.yml'), 'utf8'),
  { merge: true, maxAliasCount: -1 },
);
const schema: any = toJSONSchema(environmentField.schema(), { io: 'input' });
const formsOf = (node: any): any[] => node?.anyOf?.flatMap(formsOf) ?? (node ? [node] : []);
const keysOf = (form: any) =>
  Object.entries<any>(form.properties ?? {}).filter(([, it]) => !it['x-any-entry']);

/** Maps with the same keys are one, and go by the first path that leads to them. */
const mapNames = new Map<string, string>();
const signatureOf = (form: any) => String(keysOf(form).map(([key]) => key));

function allKeys(node: any, trail = ''): string[] {
  return formsOf(node).flatMap((form) => {
    if (form.items) return allKeys(form.items, trail);
    if (!form.properties) return allKeys(form.additionalProperties || undefined, `${trail}*.`);
    if (mapNames.has(signatureOf(form))) return [];
    mapNames.set(signatureOf(form), trail);
    return keysOf(form).flatMap(([key, it]) => [trail + key, ...allKeys(it, `${trail}${key}.`)]);
  });
}

/** The keys that `value` sets, each with where it stands and what it may be. */
function placesIn(value: any, node: any, keys: Keys = []): { name: string; keys: Keys; of: any }[] {
  if (typeof value !== 'object' || value === null) return [];
  return formsOf(node).flatMap((form) => {
    if (Array.isArray(value))
      return value.flatMap((it, index) => placesIn(it, form.items, [...keys, index]));
    if (form.items) return placesIn(value, form.items, keys);
    return Object.entries(value).flatMap(([key, it]) => {
      const of = form.properties?.[key];
      const own = of && { name: mapNames.get(signatureOf(form)) + key, keys: [...keys, key], of };
      const inner = of ?? (form.additionalProperties || undefined);
      return [own ?? [], placesIn(it, inner, [...keys, key])].flat();
    });
  });
}

/** Values like `value` that the key may take too. */
function othersThan(value: any, of: any): unknown[] {
  if (typeof value === 'boolean') return [!value];
  if (typeof value === 'number') return [value + 1];
  if (Array.isArray(value))
    return othersThan(value[0], of?.items).map((it) => [it, ...value.slice(1)]);
  if (typeof value === 'string')
    return of?.enum?.filter((it: string) => it !== value) ?? [value.replace(/1(?!.*1)/, '2')];
  return Object.entries(value ?? {}).flatMap(([key, it]) =>
    [undefined, ...othersThan(it, of?.properties?.[key])].map((other) => ({
      ...value,
      [key]: other,
    })),
  );
}

function withValue(whole: any, [key, ...rest]: Keys, value: unknown): any {
  const copy: any = Array.isArray(whole) ? [...whole] : { ...whole };
  copy[key!] = rest.length > 0 ? withValue(whole[key!], rest, value) : value;
  return copy;
}

let folder: string;
beforeAll(() => {
  folder = realProject(files);
  process.env.LAKEHOUSE_PYTHON = pythonEnv('main');
  process.env.LAKEHOUSE_USER = 'ann';
});

function outputOf(sample: object) {
  const [file, outdir] = [path.join(folder, 'lakehouse.yml'), path.join(folder, 'cdktf.out')];
  fs.writeFileSync(file, JSON.stringify({ name: 'energy', environments: { prod: sample } }));
  const rendered = new Environment(
    new App({ outdir, stackTraces: false }),
    'prod',
    file,
  ).stacks.map(Template.fromStack);
  return JSON.stringify(rendered.map(({ json, warnings }) => [json, warnings]));
}

const KEYS = allKeys(schema);
const places = Object.entries<object>(samples).flatMap(([title, sample]) =>
  placesIn(sample, schema).map((place) => ({ ...place, title, sample })),
);
const outputs = new Map<string, string>();

test.each(Object.entries<object>(samples))('%s gives the same stacks twice', (title, sample) => {
  outputs.set(title, outputOf(sample));
  expect(outputOf(sample)).toBe(outputs.get(title));
});

test('what is said to have no effect is a key', () => {
  expect(KEYS.length).toBeGreaterThan(600);
  expect(KEYS).toEqual(expect.arrayContaining(Object.keys(withoutEffect)));
});

const isExcused = (key: string) =>
  Object.keys(withoutEffect).some((it) => `${key}.`.startsWith(`${it}.`));

test.each(KEYS.filter((key) => !isExcused(key)))('%s changes the stacks', (key) => {
  const hasEffect = places
    .filter(({ name }) => name === key)
    .some(({ title, sample, keys, of }) => {
      const given = keys.reduce((at: any, step) => at[step], sample);
      if (!outputs.has(title)) outputs.set(title, outputOf(sample));
      return [undefined, ...othersThan(given, of)].some((value) => {
        try {
          return outputOf(withValue(sample, keys, value)) !== outputs.get(title);
        } catch (error) {
          // A refusal does not show that the value is passed on.
          if (
            LakehouseError.isLakehouseError(error) ||
            /^Validation failed/.test((error as Error).message)
          )
            return false;
          throw error;
        }
      });
    });
  expect(hasEffect).toBe(true);
});
