import { getOrCreate } from '../../lib/core/collections';
import { oneLine, type Diagnostic } from '../terraform/messages';
import { count } from './markdown';

const LOST =
  /^To work with (\S+).*? provider configuration at (provider\[\S+\](?:\.[\w-]+)?) is required/;

/** The alias of the provider that reaches a vault in another subscription ends in that one's id. */
const OTHER_SUBSCRIPTION = /azurerm"\]\.\w+_([0-9a-f]{8}(?:_[0-9a-f]{4}){3}_[0-9a-f]{12})$/;

/** Terraform reports a provider that is gone once for each of its resources. This says it once. */
export function mergeLostProviders(errors: readonly Diagnostic[]): Diagnostic[] {
  const lost = new Map<string, string[]>();
  const others = errors.filter(({ detail }) => {
    const [, address, provider] = LOST.exec(oneLine(detail)) ?? [];
    if (address && provider) getOrCreate(lost, provider, () => []).push(address);
    return !provider;
  });
  const merged = [...lost].map(([provider, addresses]): Diagnostic => {
    const held = `The state has ${count(addresses.length, 'resource')}`;
    const example = `such as ${addresses.sort()[0]}`;
    const subscription = OTHER_SUBSCRIPTION.exec(provider)?.[1]?.replaceAll('_', '-');
    if (!subscription) {
      const detail = `${held} of ${provider}, ${example}.`;
      return { summary: 'Provider configuration not present', detail };
    }
    const detail = `${held} there, ${example}. Put ${subscription} in azure.otherSubscriptionIds for this deploy.`;
    return { summary: 'No provider is left for another subscription', detail };
  });
  return [...merged, ...others];
}
