import { normalizeHost } from '../../lib/workspace/host';
import { choice, convert, flag, object, text, textList } from '../fields';
import { privateLink } from './private-link';

const workspace = object('The Databricks workspace.', {
  host: convert(
    text("An existing workspace's URL. Default: the `azure` or `aws` section creates one."),
    normalizeHost,
  ),
  cloud: choice("An existing workspace's cloud. Default: read from the host.", [
    'azure',
    'aws',
    'gcp',
  ]),
  azureResourceId: text(
    "An existing workspace's Azure resource id, which lets a Contributor sign in before being a member.",
  ),
  accountId: text("The Databricks account's id. Groups, metastores and run-as rules need it."),
  deployers: textList(
    'Everyone who deploys, best as one group: keys of `groups` and `servicePrincipals`, names of groups, email addresses and application ids. They may run jobs as the service principals, and manage what the workload uses.',
  ),
  previewers: textList(
    "Who only plans, such as a pipeline's preview identity, named like `deployers`. They get into a new workspace as plain users.",
  ),
  owner: text(
    'Who owns jobs, pipelines and warehouses, so that every deployer gets the same plan: an email address, an application id or a key of `servicePrincipals`, best the one that CI deploys as. Default: whoever deployed last.',
  ),
  unityCatalog: flag('Whether the workspace has Unity Catalog. Default: true.'),
  isolated: flag(
    "Binds the catalog, external locations and storage credential that are made here to this workspace, so that the metastore's other workspaces do not see them. Default: they stay as they are, and new ones are open.",
  ),
  privateLink,
  authType: text(
    "The provider's `auth_type`, such as `azure-cli` or `oauth-m2m`. Default: the provider picks.",
  ),
  profile: text('A profile of `.databrickscfg` to sign in with. Default: none.'),
  rootFolder: text(
    "An existing workspace folder for experiments and notebooks. Default: the workspace's root.",
  ),
});

export const workspaceArea = { workspace };
