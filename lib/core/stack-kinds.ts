/** The stacks of an environment, each named `<environment>-<kind>`, in the order of deployment. */
export const STACK_KINDS = ['workspace', 'platform', 'workload'] as const;
