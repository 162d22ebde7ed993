import { checkLayers } from '../../lib/catalog/data-lake-base';
import {
  convert,
  creatable,
  either,
  flag,
  mapOf,
  object,
  removalPolicy,
  required,
  shorthand,
  text,
  textList,
} from '../fields';
import type { ValueOf } from '../fields';
import { grants, PRINCIPAL, readOrWrite, securableKeys } from './access';

const metastoreName = text('Its name. Default: made of the name, the environment and its key.');
export const skipValidation = flag("Skips Databricks' check of the access. Default: false.");
export const unityCatalog = flag(
  "Makes a credential and external locations for it. Default: the workspace's `unityCatalog`.",
);

const lakeKeys = object('', {
  layers: convert(textList("The layers' names. Default: bronze, silver and gold."), checkLayers),
  removalPolicy: removalPolicy('What a destroy does to the storage.'),
  grants: mapOf(
    `Access to files. Each key is ${PRINCIPAL}; each value is \`read\` or \`write\` for all layers, or a map of those by layer.`,
    either('', readOrWrite, mapOf('', readOrWrite)),
  ),
});

const credential = creatable('', {
  existing: 'The name of a storage credential that exists.',
  whenCreated: {
    name: metastoreName,
    accessConnectorId: text('The resource id of an Azure access connector.'),
    roleArn: text('The ARN of an AWS role that Unity Catalog may assume.'),
    skipValidation,
    ...securableKeys,
  },
  always: { grants },
});

const location = creatable('', {
  existing: 'The name of an external location that exists. It needs its `url` too.',
  whenCreated: {
    name: metastoreName,
    credential: text('A key of `storageCredentials`.'),
    readOnly: flag('Refuses writes. Default: false.'),
    skipValidation,
    ...securableKeys,
  },
  always: {
    url: required(
      text('Such as `s3://bucket/landing` or `abfss://landing@account.dfs.core.windows.net`.'),
    ),
    grants,
  },
});

export const LOCATION = 'a key of `externalLocations` or a layer of the `lake`';

export const storage = shorthand(
  'A folder in cloud storage for its data. Text alone is the `location`. Changing it replaces the object.',
  'location',
  {
    location: required(text(`Where: ${LOCATION}.`)),
    path: text('The folder within it. Default: named after the object.'),
  },
);

export const lakeArea = {
  lake: either(
    'A data lake in ADLS or S3, with an external location for each layer. Default: true where the workspace is created.',
    flag(''),
    lakeKeys,
  ),
  storageCredentials: mapOf('Cloud identities for external locations.', credential),
  externalLocations: mapOf('Storage beside the lake that Unity Catalog governs.', location),
};

export type StorageEntry = ValueOf<typeof storage>;
