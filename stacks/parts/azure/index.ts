import type { AzureConfig } from '../../../config/keys/azure';
import { AzureSubscription, AzureWorkspace, ResourceGroup } from '../../../lib/azure';
import type { AzureWorkspaceProps } from '../../../lib/azure';
import { regionOf } from '../../../lib/azure/location';
import { LakehouseError } from '../../../lib/core/errors';
import { UUID } from '../../../lib/core/validate';
import { exactly } from '../../build/props';
import type { Context } from '../../context';
import { addAccount, type CloudBuilder } from '../cloud';
import { atItsKeys, newWorkspaceOptions } from '../new-workspace';
import { adlsMounts } from './mounts';
import { addLake, addNetwork, addVault, entraPrincipalsPart, type Azure } from './resources';

/** Turns the keys of `azure` into constructs, as the other parts ask for them. */
export function azureCloud(config: AzureConfig, context: Context): CloudBuilder {
  const {
    location,
    resourceGroup: group,
    network,
    workspace,
    metastore,
    auditLogs,
    ...more
  } = config;
  const { keyVault, privateKeyVault, storage, servicePrincipals = {}, ...account } = more;
  const { stacks } = context;
  const [only = '', second] = context.config.workspace?.deployers ?? [];
  const singleDeployer = (!second && (only.includes('@') || UUID.pattern.test(only))) || undefined;
  const settings = { ...account, singleDeployer };
  addAccount(context, 'azure', (stack) => new AzureSubscription(stack, 'Azure', exactly(settings)));
  const resourceGroup = context.once(['azure', 'resourceGroup'], () => {
    const { existing, ...props } = group ?? {};
    const stack = context.createsWorkspace ? stacks.workspace : stacks.platform;
    const region = context.top(['azure', 'location'], () => {
      if (location !== undefined) return regionOf(location);
      throw new LakehouseError(
        'is missing. Give the region to create things in, such as westeurope.',
      );
    });
    const made = existing
      ? ResourceGroup.fromName(stack, 'Resources', existing, { location: region })
      : new ResourceGroup(stack, 'Resources', exactly({ ...props, location: region }));
    stacks.onStack((each, kind) => kind === 'platform' && made.attachTo(each));
    return made;
  });
  const virtualNetwork = context.once(['azure', 'network'], () => addNetwork(network, context));
  const azure: Azure = {
    resourceGroup,
    principals: entraPrincipalsPart(config, context),
    // Only the subnets that are created here are known to have the service's endpoint.
    firewall: (given) =>
      given && {
        ...given,
        network: context.createsWorkspace && !network?.existing ? virtualNetwork() : undefined,
      },
  };
  const scopeExists = context.config.secretScope?.existing !== undefined;
  const makesPassword = Object.values(servicePrincipals).some(
    (it) => !it.existing && it.secret !== false,
  );
  if (privateKeyVault)
    context.always([], () => context.secretStore() && context.privateSecretStore());
  return {
    name: 'azure',
    wants: {
      secretStore: Boolean(keyVault ?? privateKeyVault) || (makesPassword && !scopeExists),
      lake: Boolean(storage ?? context.config.lakeMounts),
    },
    mounts: adlsMounts(azure, context),
    createWorkspace(options, keys) {
      const props: AzureWorkspaceProps = exactly({
        ...options,
        ...workspace,
        sku: workspace?.sku as AzureWorkspaceProps['sku'],
        resourceGroup: resourceGroup(),
        network: virtualNetwork(),
        auditLogs,
        ...newWorkspaceOptions(context, 'azure', options, keys, metastore),
      });
      return atItsKeys(
        context,
        'azure',
        () => new AzureWorkspace(stacks.workspace, 'Workspace', props),
      );
    },
    secretStore() {
      if (!scopeExists || keyVault?.existing) return addVault('keyVault', 'Vault', azure, context);
      throw new LakehouseError(
        'the existing secretScope cannot read a new vault. Give keyVault the id of the vault behind it, or set "secretStore: false".',
      );
    },
    privateSecretStore: () => addVault('privateKeyVault', 'PrivateVault', azure, context),
    dataLake: (options) =>
      context.top(['azure', 'storage'], () => addLake(options, azure, context)),
    addSecrets: () => azure.principals.buildAll(),
    addPrincipals() {
      for (const [key, { addToWorkspace, entitlements }] of Object.entries(servicePrincipals)) {
        if (!addToWorkspace) continue;
        context.servicePrincipals.add(key, ['azure', 'servicePrincipals', key], () =>
          azure.principals.get(key).addToWorkspace({ entitlements, grantsStack: stacks.workload }),
        );
      }
    },
  };
}
