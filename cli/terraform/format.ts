// The parts that we read of Terraform's JSON formats: `show -json` of a plan.

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** The `*_sensitive` and `after_unknown` trees mirror the values, with `true` at marked places. */
export interface PlannedValues {
  readonly actions: readonly string[];
  readonly before?: Json;
  readonly after?: Json;
  readonly after_unknown?: Json;
  readonly before_sensitive?: Json;
  readonly after_sensitive?: Json;
  readonly replace_paths?: readonly (readonly (string | number)[])[];
  readonly importing?: { readonly id?: string };
}

export interface ResourceIdentity {
  readonly address: string;
  readonly mode: 'managed' | 'data';
  readonly type: string;
}

export interface PlannedResource extends ResourceIdentity {
  readonly previous_address?: string;
  readonly deposed?: string;
  readonly action_reason?: string;
  readonly change: PlannedValues;
}

export interface StateResource extends ResourceIdentity {
  readonly values?: Record<string, Json>;
  readonly sensitive_values?: Json;
}

interface StateModule {
  readonly resources?: readonly StateResource[];
  readonly child_modules?: readonly StateModule[];
}

export interface Plan {
  readonly variables?: Readonly<Record<string, { readonly value?: Json }>>;
  readonly resource_changes?: readonly PlannedResource[];
  readonly resource_drift?: readonly PlannedResource[];
  readonly output_changes?: Readonly<Record<string, PlannedValues>>;
  readonly prior_state?: { readonly values?: { readonly root_module?: StateModule } };
}

/** What a plan does to each resource and data source, which may be nothing. */
export function changesIn(plan: Plan | undefined): readonly PlannedResource[] {
  return plan?.resource_changes ?? [];
}

/** Whether that is its one action: a replacement is no `create`, and no `delete`. */
export function does({ change }: PlannedResource, action: string): boolean {
  return change.actions.join() === action;
}

/** Whether the plan deletes it for good, and not what is left over from a replacement. */
export function isDeleted(planned: PlannedResource): boolean {
  return planned.mode === 'managed' && !planned.deposed && does(planned, 'delete');
}

/** The resources and data sources that existed when the plan was made. */
export function priorResources(plan: Plan | undefined): StateResource[] {
  const within = (module: StateModule = {}): StateResource[] => [
    ...(module.resources ?? []),
    ...(module.child_modules ?? []).flatMap(within),
  ];
  return within(plan?.prior_state?.values?.root_module);
}

/** Where the state has a resource until the plan is applied, which may move it. */
export function addressInState({ address, previous_address }: PlannedResource): string {
  return previous_address ?? address;
}

/** An address without the key that `count` or `for_each` adds. */
export function withoutKey(address: string): string {
  return address.replace(/\[(?:\d+|"(?:[^"\\]|\\.)*")\]$/, '');
}

/** What is at the end of `keys`, through objects and lists; or nothing. */
export function child(value: unknown, ...keys: (string | number)[]): Json | undefined {
  const [key, ...deeper] = keys;
  if (key === undefined) return value as Json | undefined;
  if (typeof value !== 'object' || value === null || !Object.hasOwn(value, key)) return undefined;
  return child((value as Record<string, Json>)[key], ...deeper);
}

/** The entries of an object or a list; none for anything else. */
export function entriesOf(value: unknown): [string, Json][] {
  return typeof value === 'object' && value !== null ? Object.entries(value) : [];
}

export function valuesOf(value: unknown): Json[] {
  return entriesOf(value).map(([, entry]) => entry);
}
