import {
  choice,
  convert,
  creatable,
  duration,
  either,
  flag,
  mapOf,
  object,
  refuseKeys,
  removalPolicy,
  required,
  text,
  textList,
  verbatim,
} from '../fields';
import type { ValueOf } from '../fields';
import { entitlements } from './access';
import { skipValidation, unityCatalog } from './lake';
import { metastore } from './metastore';

const name = text('Its name. Default: made of the name and the environment.');
const globalName = text(
  'Its name, unique in all of Azure. Default: made of the name, the environment and a hash.',
);

const CLOSES =
  'Refuses other networks. A network that is created here gets through. Default: open.';
const firewallKeys = {
  allowedIps: textList('Public IPv4 addresses or ranges, such as those that Terraform runs from.'),
  subnetIds: textList("The resource ids of subnets that have the service's endpoint."),
};

const network = creatable(
  'The network of a new workspace. Default: a new one with a NAT gateway.',
  {
    existing: 'The resource id of a virtual network. It needs `hostSubnet` and `containerSubnet`.',
    whenCreated: {
      name,
      cidr: text('Its range, from /16 to /24. Default: 10.20.0.0/16.'),
      subnets: object('The ranges of its subnets. Default: the first two quarters.', {
        host: required(text('A range of /26 or larger.')),
        container: required(text('A range of /26 or larger.')),
      }),
    },
    always: {
      hostSubnet: text('The name of an existing subnet that is delegated to Databricks.'),
      containerSubnet: text('The name of a second one.'),
      endpointSubnet: text(
        'The name of a third, which is not delegated, for `workspace.privateLink`.',
      ),
    },
    onlyExisting: ['hostSubnet', 'containerSubnet', 'endpointSubnet'],
  },
);

const IDENTITIES = 'Entra object ids, or keys of `azure.servicePrincipals`';

const vaultKeys = {
  existing: 'The resource id of a vault that exists.',
  whenCreated: {
    name: globalName,
    firewall: object(CLOSES, firewallKeys),
    removalPolicy: removalPolicy('`retain` turns on purge protection, for good.'),
  },
  always: {
    accessModel: choice('How it grants access. Default: `accessPolicies`.', [
      'accessPolicies',
      'rbac',
    ]),
    databricksObjectId: text(
      'With `rbac`: the object id of the enterprise application AzureDatabricks. Default: looked up.',
    ),
    readers: textList(`Who else may read every secret: ${IDENTITIES}.`),
    writers: textList(`Who else may also write them: ${IDENTITIES}.`),
  },
};

const storage = creatable('The storage account of the `lake`.', {
  existing: 'The resource id of an account with a hierarchical namespace.',
  whenCreated: {
    name: globalName,
    replication: choice('Default: `LRS`.', ['LRS', 'ZRS', 'GRS', 'GZRS', 'RAGRS', 'RAGZRS']),
    firewall: object(CLOSES, {
      ...firewallKeys,
      serverless: flag(
        'Lets serverless compute through, by a network security perimeter. Default: false.',
      ),
    }),
  },
  always: {
    existingContainers: textList(
      "The containers that are there already. Default: an existing account's layers.",
    ),
    unityCatalog,
    accessConnector: text('The resource id of an existing access connector. Default: a new one.'),
    credential: text('The name of an existing storage credential. Default: a new one.'),
    assignRoles: flag('Gives the connector its roles. Default: true.'),
    skipValidation,
  },
});

const servicePrincipal = convert(
  creatable('', {
    existing: 'The client id of an application that exists.',
    whenCreated: {
      name: text('Its name in Entra. Default: `<name>-<environment>-<key>`.'),
      owners: textList(
        'The object ids of users and service principals. Default: `deployerObjectIds`.',
      ),
      secret: either(
        'Gives it a password, stored as `<key>-client-secret` beside `<key>-client-id` and `<key>-tenant-id`. Default: true.',
        flag(''),
        object('', {
          rotation: duration('How old it may get before an apply replaces it. Default: 90 days.'),
          readableByJobs: flag(
            "Puts it among the `secrets`, in the jobs' scope, as mounts need. Default: false; it is in the private vault.",
          ),
        }),
      ),
    },
    always: {
      objectId: text("An existing one's object id. Default: looked up."),
      clientSecretName: text(
        "The name of an existing one's secret in the `secretScope`, for mounts.",
      ),
      addToWorkspace: flag(
        'Adds it to the workspace, under the same key as `servicePrincipals`. Default: false.',
      ),
      entitlements,
    },
    onlyExisting: ['objectId', 'clientSecretName'],
  }),
  (entry) => {
    if (!entry.addToWorkspace) refuseKeys(entry, ['entitlements'], 'needs addToWorkspace.');
    return entry;
  },
);

export const azure = object(
  'Azure. Without `workspace.host` it makes everything, from the network to the catalog.',
  {
    location: text('The region, such as `westeurope` or `West Europe`. Needed to create anything.'),
    subscriptionId: required(text("The subscription's id.")),
    tenantId: text("The Entra tenant's id. Default: the one that Terraform signs in to."),
    deployerObjectIds: textList(
      'The Entra object ids of the users and service principals who deploy. They write to the vaults and own the applications. Default: whoever runs Terraform.',
    ),
    deployerGroupIds: textList(
      'The object ids of Entra groups who deploy. They write to the vaults.',
    ),
    deployerGroupNames: textList(
      'The same groups by their names, which every plan looks up in Entra.',
    ),
    previewerObjectIds: textList(
      "The object ids of those who only plan, such as a pipeline's preview identity. They may read the secrets of new vaults.",
    ),
    otherSubscriptionIds: textList(
      'Subscriptions to keep a provider for, during the deploy that removes a vault or a storage account in one of them.',
    ),
    tags: mapOf('Put on every resource that takes tags.', verbatim('')),
    propagationDelay: duration(
      'How long an apply waits for a new role or password. Default: 60 seconds.',
    ),
    resourceGroup: creatable('The group of everything that is created. Default: a new one.', {
      existing: 'The name of a group that exists.',
      whenCreated: { name },
    }),
    network,
    workspace: object('A new workspace.', {
      name,
      sku: text('`premium` or `trial`. Default: `premium`.'),
      managedResourceGroupName: text(
        "The group that Azure makes for the clusters. Default: after the workspace's name.",
      ),
      startDelay: duration('How long an apply waits for its APIs. Default: 30 seconds.'),
      removalPolicy: removalPolicy('Whether a destroy may delete it.'),
    }),
    metastore,
    auditLogs: object(
      "Where a new workspace's audit logs go. Default: only to the system tables.",
      {
        logAnalyticsWorkspaceId: text('The resource id of a Log Analytics workspace.'),
        storageAccountId: text("The resource id of a storage account in the workspace's region."),
      },
    ),
    keyVault: creatable('The vault behind the `secretScope`.', vaultKeys),
    privateKeyVault: creatable(
      'The vault of secrets that jobs must not read. Default: made when there are any.',
      vaultKeys,
    ),
    storage,
    servicePrincipals: mapOf(
      'Entra applications, for mounts and for tools that sign in to Azure.',
      servicePrincipal,
    ),
  },
);

export type AzureConfig = ValueOf<typeof azure>;
