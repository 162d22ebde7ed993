import { choice, either, listOf, mapOf, removalPolicy, text, textList } from '../fields';
import type { Field, ValueOf } from '../fields';

export const PRINCIPAL =
  'a key of `servicePrincipals` or `groups`, an email address, an application id or `group:<name>`';

/** A map from principals to one of `levels`. */
export function permissions<const Level extends string>(
  what: string,
  levels: readonly Level[],
): Field<Readonly<Record<string, Level>>, Readonly<Record<string, Level | null>>> {
  return mapOf(`Who may use ${what}. Each key is ${PRINCIPAL}.`, choice('', levels));
}

export const entitlements = listOf(
  'What it may do beyond entering the workspace.',
  choice('', ['sql', 'createClusters', 'createPools']),
);

export const readOrWrite = choice('', ['read', 'write']);

export const grants = mapOf(
  `Unity Catalog privileges, with the use of the schema and catalog above. Each key is ${PRINCIPAL}; each value is \`read\`, \`write\` or a list such as \`[SELECT, MODIFY]\`.`,
  either('', readOrWrite, textList('')),
);

/** The keys of everything that is created in Unity Catalog. */
export const securableKeys = {
  comment: text('Shown in Catalog Explorer.'),
  owner: text(
    `Its owner: ${PRINCIPAL}. Default: \`workspace.deployers\` if they are one group, else whoever deploys it first.`,
  ),
  removalPolicy: removalPolicy('What a destroy does to it and its data.'),
};

export type Grants = ValueOf<typeof grants>;
